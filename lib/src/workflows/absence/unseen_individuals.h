// The odds of absence for individuals, which breed, die, move and arrive between the surveys.
#pragma once

#include "tasks/task_runner.h"
#include "workflows/absence/unseen_animal.h"

namespace skerry::workflows {

/// [round] Each replicate is weighted by the probability that all the surveys so far have missed
/// its animals. `step` is that of the replicates. Collective over the ranks of `runner`.
std::vector<Odds> odds_from_individuals(const setup::CompiledScenario& compiled,
                                        const SurveySeries& series, const UnseenAnimal& animal,
                                        std::optional<double> step, tasks::TaskRunner& runner);

}  // namespace skerry::workflows
