// A thin wrapper round MPI that also works in a serial run.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace skerry {

/// The processes that share a run: either this process alone, which needs no MPI, or
/// MPI_COMM_WORLD. Operations are collective unless their comments say otherwise.
class Communicator {
 public:
  Communicator() = default;
  /// Returns all processes if MPI has been initialised, and this process alone otherwise.
  static Communicator world();
  /// Makes every later call of world() return this process alone.
  static void never_join_world();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  void sum(std::span<double> values) const;
  void max(std::span<double> values) const;
  [[nodiscard]] double sum(double value) const;
  [[nodiscard]] bool any(bool condition) const { return sum(condition ? 1.0 : 0.0) > 0; }
  /// Every rank's values, in the order of the ranks.
  [[nodiscard]] std::vector<double> concatenate(const std::vector<double>& values) const;
  void broadcast(std::string& bytes, int from = 0) const;

  /// Point-to-point messages, which involve only the two ranks.
  void send(std::span<const double> values, int to) const;
  [[nodiscard]] std::vector<double> receive(int from) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, all ranks throw the error
  /// of the lowest rank that failed, so that none is left waiting.
  void together(const std::function<void()>& work) const;
  /// As together(), with `work` run by the root alone.
  void on_root(const std::function<void()>& work) const;

  /// To be called after an error. Waits about 20 s at most for all other ranks to fail too, and
  /// returns whether they did.
  [[nodiscard]] bool all_failed() const;
  [[noreturn]] void abort(int status) const;

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace skerry
