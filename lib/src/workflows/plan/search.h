// The whole search for a plan: for the best outcome, for the least cost that reaches a target, and
// for the best outcome under other budgets.
#pragma once

#include "workflows/plan/individuals.h"

namespace skerry::workflows::planning {

struct Found {
  Candidate best;       ///< as evaluated by PlanningContext::fine
  Objective objective;  ///< the objective for which `best` is the best
  Plan anchor;          ///< a plan that meets the constraints of `objective`
  std::size_t starts = 0;
  std::size_t starts_at_best = 0;
  double last_gain = 0;  ///< the gain of the last round, as a fraction of the whole gain
  bool has_converged = true;
  bool is_exhaustive = false;  ///< all combinations of options were tried
  double gradient_error = 0;
  std::vector<Plan> for_other_budgets = {};
  /// The best plan's probability of eradication, if its effort was set by individual-based
  /// simulation. `objective` then has no target, since its target would be one for the branching
  /// equation.
  std::optional<Frequencies> simulated = {};
};

/// Searches for the best plan. If the goal's Target is out of reach, the objective that is returned
/// has no target. Refuses a budget below the least possible cost.
Found search(PlanningContext& context);

/// Convert an outcome, such as the goal's Target, to a functional value and back. The two differ
/// only for eradication, where the functional value is -log(probability).
double figure_of(const scenario::Goal& goal, double outcome);
double outcome_of(const scenario::Goal& goal, double figure);

}  // namespace skerry::workflows::planning
