// Public interface: a program that may be started by mpirun.
#pragma once

#include <functional>
#include <memory>

namespace skerry {

/// Initialises MPI if a launcher such as mpirun or srun started this process, and finalises it on
/// destruction. Create one at the start of main(); run() and sweep() then use all ranks.
class Ranks {
 public:
  Ranks(int& argc, char**& argv);

  /// For a program that uses MPI itself: from now on, Skerry runs independently in each process.
  static void keep_apart();

  /// Returns true on rank 0, and without MPI.
  static bool is_first();

  /// All ranks must call this, but only the first runs `work`. If it throws, all ranks throw.
  static void on_first(const std::function<void()>& work);

  /// Call this after an error. It waits a few seconds for the other ranks to call it too, and
  /// returns whether they did. If they did not, they are blocked, and only abort() ends them.
  static bool have_all_failed();
  [[noreturn]] static void abort(int status);

 private:
  std::shared_ptr<void> session_;
};

}  // namespace skerry
