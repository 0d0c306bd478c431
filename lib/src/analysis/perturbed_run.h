// A second, slightly disturbed run, whose parting from the first gives the largest Lyapunov
// exponent (Benettin's method).
#pragma once

#include "solver/evolution.h"

namespace skerry::analysis {

class PerturbedRun {
 public:
  explicit PerturbedRun(solver::Evolution& evolution) : evolution_(evolution) {}

  /// After each of the leader's steps. The twin sets out at 0.4 of the run, so as to turn into the
  /// direction that grows fastest before the second half.
  void follow(const solver::State& leader);

  /// Automatic steps near a state of rest would be too long for a disturbance of it.
  [[nodiscard]] double longest_step() const { return longest_step_; }

  /// The mean rate of parting over this much time before the end; NaN if it is not known.
  [[nodiscard]] double exponent(double duration) const;

 private:
  void set_out(const solver::State& leader);
  void pull_back(const solver::State& leader, double factor);
  void pace_steps(const solver::State& leader);
  /// The logarithm of the distance at a record, had the twin never been pulled back.
  [[nodiscard]] double level(std::size_t record) const;

  static constexpr double gap = 1e-7;

  solver::Evolution& evolution_;
  std::optional<solver::State> state_;
  /// [species] The largest norm so far. A norm of the moment may be that of a deep trough, beside
  /// which round-off would count as a distance.
  std::vector<double> scales_;
  double pulled_ = 0;  ///< the logarithm of all the factors so far; NaN once the twin is lost
  double longest_step_ = HUGE_VAL;
  std::vector<solver::Field> offsets_;  ///< [species] from the leader, after the last step

  std::vector<double> times_;      ///< [record]
  std::vector<double> pulls_;      ///< [record]
  std::vector<double> distances_;  ///< [record][species]
};

}  // namespace skerry::analysis
