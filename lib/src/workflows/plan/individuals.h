// The search uses the branching equation, because that has gradients. Where the equation does not
// hold, individual-based simulation gives a plan's probability of eradication and sets its effort.
#pragma once

#include "workflows/plan/context.h"
#include "workflows/replicates/experiment.h"

namespace skerry::workflows::planning {

/// Whether the branching equation holds for the plan under each of the evaluator's first few draws.
/// Collective, like the functions below.
bool branching_holds(PlanningContext& context, const PlanEvaluator& evaluator, const Plan& plan);

/// Estimates the probability of eradication, as entry 0 of the result. The replicates stop when its
/// standard error is down to `error`, when it is clearly on one side of `target`, or at
/// affordable_replicates().
Frequencies simulate(PlanningContext& context, const PlanEvaluator& evaluator, const Plan& plan,
                     double error = wanted_error, std::optional<double> target = {});

struct Simulated {
  Candidate candidate;  ///< as evaluated by PlanningContext::validation
  Frequencies chance;
};

/// Returns the cheapest plan that reaches the target in the replicates, on the path from
/// `context.cheapest` through `plan` to `strongest`. The options stay as in `plan`. Returns nothing
/// if no plan on the path reaches the target.
std::optional<Simulated> scaled_to_target(PlanningContext& context, const Plan& plan,
                                          const Plan& strongest, double target);

model::SpeciesList eradicated_lineage(const setup::CompiledScenario& compiled);

/// The Target::phrase() of the goal's species.
std::string where_eradicated(const setup::CompiledScenario& compiled);

}  // namespace skerry::workflows::planning
