// The whole search: for the best outcome, for the least cost of a target, and under other budgets.
#pragma once

#include "workflows/plan/individuals.h"

namespace skerry::workflows::planning {

struct Found {
  Candidate best;       ///< by the workshop's `fine`
  Objective objective;  ///< that it is the best for
  Plan anchor;          ///< which keeps that aim's limits
  std::size_t starts = 0;
  std::size_t starts_at_best = 0;
  double last_gain = 0;  ///< of the last round, as a share of the whole
  bool has_converged = true;
  bool is_exhaustive = false;  ///< all combinations of options were tried
  double gradient_error = 0;
  std::vector<Plan> for_other_budgets = {};
  /// The best plan's chance of eradication, if its effort was set by replicates. The aim then has
  /// no target, since that is one for the branching equation.
  std::optional<Frequencies> simulated = {};
};

/// Refuses a budget below the least possible cost. If the goal's Target is out of reach, the aim
/// that is returned has none.
Found search(PlanningContext& context);

/// The goal's Target as a figure, and a figure as the goal's outcome.
double figure_of(const scenario::Goal& goal, double outcome);
double outcome_of(const scenario::Goal& goal, double figure);

}  // namespace skerry::workflows::planning
