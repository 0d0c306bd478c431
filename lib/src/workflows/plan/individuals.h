// The search follows the branching equation, which has slopes. Where that does not hold, a plan's
// chance of eradication is taken from replicates of individuals, and its effort is set by those.
#pragma once

#include "workflows/plan/context.h"
#include "workflows/replicates/experiment.h"

namespace skerry::workflows::planning {

/// For some of the appraiser's draws. Collective, like all below.
bool branching_holds(PlanningContext& context, const PlanEvaluator& evaluator, const Plan& plan);

/// Its one number is whether none is left. The replicates end when that has this standard error, or
/// is clearly on one side of a `target`.
Frequencies simulate(PlanningContext& context, const PlanEvaluator& evaluator, const Plan& plan,
                     double error = wanted_error, std::optional<double> target = {});

struct Simulated {
  Candidate candidate;  ///< with its figures by the workshop's scorer
  Frequencies chance;
};

/// The cheapest plan that reaches the target in the replicates, on the way from the workshop's
/// cheapest through `plan` to `strongest`. Options stay as in `plan`. Nothing if none reaches it.
std::optional<Simulated> scaled_to_target(PlanningContext& context, const Plan& plan,
                                          const Plan& strongest, double target);

}  // namespace skerry::workflows::planning
