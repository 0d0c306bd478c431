// Scores a plan by replicates of individuals, where the branching equation does not cover it.
#pragma once

#include "setup/compiled_scenario.h"
#include "workflows/plan/choices.h"
#include "workflows/plan/functional.h"

#include <mutex>

namespace skerry::workflows::planning {

/// All plans use the same random numbers, so that their differences are precise. Those are not the
/// numbers with which the chosen plan is scored afterwards, which the search could have exploited.
class SimulatedScores {
 public:
  /// Returns the functional values, with the mean costs of the replicates. `year` is as in
  /// PlanEvaluator. It is thread-safe, and simulates each plan only once.
  FunctionalValues of(const setup::CompiledScenario& compiled, const Plan& plan, const Bound& bound,
                      double year);

 private:
  std::mutex mutex_;
  std::map<Plan, FunctionalValues> known_;
};

}  // namespace skerry::workflows::planning
