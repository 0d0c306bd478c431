// One round of local optimisation over the continuous decision variables, which have a Range.
#pragma once

#include "workflows/plan/context.h"

namespace skerry::workflows::planning {

/// For use by one thread. It only reads the planning context.
struct Descent {
  /// Evaluates the plan, after moving it towards `anchor` as far as is needed to make it feasible.
  [[nodiscard]] Candidate made_feasible(const Plan& plan) const;
  /// Optimises from `start`, a result of made_feasible(). The result is never worse than `start`.
  [[nodiscard]] Candidate improved(const Candidate& start, int trials) const;

  /// A round has converged if it improves the scaled objective by less than this.
  [[nodiscard]] double tolerance() const;
  /// The usual limit on the number of evaluations in one round.
  [[nodiscard]] int usual_trials() const;

  const PlanningContext& context;
  const PlanEvaluator& evaluator;
  Objective objective;
  Plan anchor;  ///< a feasible plan
};

/// Checks the adjoint gradients of the outcome and the cost at `best` against finite differences.
/// Returns the larger relative error, or NaN if the plans for the check cannot be run. Also returns
/// the plan with every entry that affects nothing reset to its cheapest value.
std::pair<double, Plan> check_gradients(const Descent& descent, const Candidate& best);

}  // namespace skerry::workflows::planning
