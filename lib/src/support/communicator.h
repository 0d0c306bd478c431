#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace skerry {

/// The processes that share a run: this one alone, which needs no MPI, or all of MPI's world.
/// Operations are collective, unless they say otherwise.
class Communicator {
 public:
  Communicator() = default;
  /// This process alone, unless MPI has been started.
  static Communicator world();
  /// From now on, world() is this process alone.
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

  /// Between two ranks alone.
  void send(std::span<const double> values, int to) const;
  [[nodiscard]] std::vector<double> receive(int from) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, all ranks throw the
  /// first rank's error, so that none is left waiting.
  void together(const std::function<void()>& work) const;
  /// As together(), with `work` run by the root alone.
  void on_root(const std::function<void()>& work) const;

  /// After an error: waits a few seconds for the other ranks to fail too. Returns whether they did.
  [[nodiscard]] bool all_failed() const;
  [[noreturn]] void abort(int status) const;

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace skerry
