// The probability that one animal which lands on an island has descendants at the End.
#pragma once

#include "workflows/replicates/experiment.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

/// Runs replicates until the target standard error, or the fraction `share` of their usual limit.
using Simulate = std::function<Frequencies(Experiment::Outcome, Variation, double share)>;

struct FoundingChances {
  nlohmann::ordered_json islands;
  solver::Field map;
};

/// [member] Uses the backward equation on the islands where it is accurate, and replicates on the
/// others. `run` is an instance of `compiled` with no thresholds for individuals.
std::vector<FoundingChances> founding_chances(const setup::CompiledScenario& compiled,
                                              const solver::ModelInstance& run,
                                              const model::SpeciesList& lineage, double landing,
                                              const Simulate& simulate);

}  // namespace skerry::workflows
