// The likelihood of a scenario with continuous Years, integrated over its good and bad years.
//
// Each year's value of a drawn parameter is its distribution's quantile at Φ(z), so the effects z
// are independent standard normal numbers whatever the unknowns are.
#pragma once

#include "numerics/random_effects.h"
#include "workflows/fit/run_likelihood.h"

namespace skerry::workflows {

/// The const methods may be called from several threads at once.
class YearEffects {
 public:
  [[nodiscard]] Integral operator()(const Runs& runs, const Inquiry& inquiry) const;

  /// The integral with the usual random numbers. The search for the likeliest years begins at
  /// `start`.
  [[nodiscard]] numerics::Marginal marginal(const Runs& runs, const numerics::Vector& start) const;
  /// Returns the standard deviation of the logarithm of an estimate from one pair of samples.
  [[nodiscard]] double error_of_a_pair(const Runs& runs) const;
  /// Chooses the sizes of the importance samples from that error.
  void set_error_of_a_pair(double error);

  [[nodiscard]] std::size_t samples() const { return 2 * pairs_; }
  [[nodiscard]] double error() const { return error_of_a_pair_ / std::sqrt(pairs_); }

  numerics::Vector usual;  ///< where a search for the likeliest years begins; empty for 0

 private:
  Eigen::Index pairs_ = 1;
  Eigen::Index pairs_for_draws_ = 1;
  double error_of_a_pair_ = 0;
};

}  // namespace skerry::workflows
