// A second, slightly perturbed run. Its divergence from the main run (the `leader`) gives the
// largest Lyapunov exponent, by Benettin's method.
#pragma once

#include "solver/evolution.h"

namespace skerry::analysis {

class PerturbedRun {
 public:
  explicit PerturbedRun(solver::Evolution& evolution) : evolution_(evolution) {}

  /// Call this after each step of the main run. The perturbed run starts at 0.4 of the End, so that
  /// the perturbation aligns with the fastest-growing direction before the second half.
  void follow(const solver::State& leader);

  /// A limit on automatic steps, which near an equilibrium would be too long for the perturbation.
  [[nodiscard]] double longest_step() const { return longest_step_; }

  /// The mean exponential rate of divergence over the last `duration` of the run; NaN if unknown.
  [[nodiscard]] double exponent(double duration) const;

 private:
  void set_out(const solver::State& leader);
  void renormalise(const solver::State& leader, double factor);
  void pace_steps(const solver::State& leader);
  /// The log-distance between the runs at a record, as if the perturbation had never been rescaled.
  [[nodiscard]] double level(std::size_t record) const;

  static constexpr double gap = 1e-7;

  solver::Evolution& evolution_;
  std::optional<solver::State> state_;
  /// [species] The largest norm so far, by which distances are divided. The current norm could be
  /// that of a deep trough, beside which round-off would look like a real distance.
  std::vector<double> scales_;
  double pulled_ = 0;  ///< the sum of ln(rescaling factor); NaN if the runs merge or blow up
  double longest_step_ = HUGE_VAL;
  std::vector<solver::Field> offsets_;  ///< [species] the perturbation after the last step

  std::vector<double> times_;      ///< [record]
  std::vector<double> pulls_;      ///< [record]
  std::vector<double> distances_;  ///< [record][species]
};

}  // namespace skerry::analysis
