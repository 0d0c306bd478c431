// Public interface: a program that may be started by mpirun.
#pragma once

#include <functional>
#include <memory>

namespace skerry {

/// Starts MPI if a launcher such as mpirun or srun started this process, and ends it again. Make
/// one first in main(). Then run() and sweep() share their work among the ranks.
class Ranks {
 public:
  Ranks(int& argc, char**& argv);

  /// For a host that starts MPI for its own ends: from now on, each process does its own work.
  static void keep_apart();

  /// True with no MPI too.
  static bool is_first();

  /// All ranks call this, and the first does the work. If that throws, all do.
  static void on_first(const std::function<void()>& work);

  /// After an error: waits some seconds for the other ranks to call this too. Returns whether they
  /// did; if not, they would wait for ever, and only abort() ends them.
  static bool have_all_failed();
  [[noreturn]] static void abort(int status);

 private:
  std::shared_ptr<void> session_;
};

}  // namespace skerry
