// The likelihood of a scenario with Years, integrated over its good and bad years.
//
// Each year's value of a drawn parameter is its distribution's quantile at Φ(z), so the effects z
// are independent standard normal numbers whatever the unknowns are.
#pragma once

#include "numerics/random_effects.h"
#include "workflows/fit/observation_operator.h"

namespace skerry::workflows {

/// The const methods may be called from several threads at once.
class YearEffects {
 public:
  /// Refuses Years that are not continuous. The arguments must outlive this object.
  YearEffects(const setup::CompiledScenario& compiled,
              const ObservationOperator& observation_operator);

  /// What the runs need besides the effects.
  struct Runs {
    const Gradient& gradient;
    const ObservationOperator::Timetable& timetable;
    std::span<const double> values;
    scenario::RunConfig config;  ///< for those values
  };

  /// The search for the likeliest years begins at `start`, or else at usual years.
  [[nodiscard]] numerics::Marginal marginal(const Runs& runs,
                                            const numerics::Vector& start = {}) const;
  /// [drawn parameter][year]
  [[nodiscard]] ObservationOperator::Years years_for(const scenario::RunConfig& config,
                                                     const numerics::Vector& effects) const;
  /// Makes one run with these years, which `functional` observes, and returns its last state.
  static solver::State run(const Runs& runs, const ObservationOperator::Years& years,
                           ObservationOperator::ObservationFunctional& functional);

  [[nodiscard]] std::size_t samples() const { return 2 * normals_.cols(); }
  /// Enlarges the importance sample, which halves its error.
  void quadruple_samples() { draw_normals(4 * normals_.cols()); }

 private:
  void draw_normals(Eigen::Index pairs);
  [[nodiscard]] numerics::Conditional given(const Runs& runs,
                                            const numerics::Vector& effects) const;
  [[nodiscard]] numerics::Vector standardised_change(const numerics::Vector& from,
                                                     const numerics::Vector& to) const;

  const scenario::RunConfig& config_;
  const ObservationOperator& observation_operator_;
  Eigen::Index years_;  ///< that have begun by the last row
  numerics::Matrix normals_;
};

/// The importance sample is enlarged until the log-likelihood's standard error is at most this.
constexpr double allowed_sampling_error = 0.1;

}  // namespace skerry::workflows
