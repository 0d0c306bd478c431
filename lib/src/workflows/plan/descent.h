// One round of a local search among the choices that have a Range.
#pragma once

#include "workflows/plan/context.h"

namespace skerry::workflows::planning {

/// It is for one thread, and reads the workshop only.
struct Descent {
  /// The plan with its figures, moved towards the anchor until it keeps the limits.
  [[nodiscard]] Candidate admitted(const Plan& plan) const;
  /// Never worse than `start`, which has been admitted.
  [[nodiscard]] Candidate improved(const Candidate& start, int trials) const;

  /// The gain, in the aim's units, below which a round has converged.
  [[nodiscard]] double tolerance() const;
  /// For one round.
  [[nodiscard]] int usual_trials() const;

  const PlanningContext& context;
  const PlanEvaluator& evaluator;
  Objective objective;
  Plan anchor;  ///< one that keeps the limits
};

/// How far the adjoint's slope of the loss is from a difference, as a share of it, or NaN if that
/// cannot be found; and the plan
/// with each slot that affects nothing at its cheapest value.
std::pair<double, Plan> review(const Descent& descent, const Candidate& best);

}  // namespace skerry::workflows::planning
