// The chance that one animal which lands on an island has descendants at the End.
#pragma once

#include "workflows/replicates/experiment.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

/// Runs an experiment until its chances are known, or it has had this share of the usual
/// replicates.
using Simulate = std::function<Frequencies(Experiment::Outcome, Variation, double share)>;

struct FoundingChances {
  nlohmann::ordered_json islands;
  solver::Field map;
};

/// [member] By the branching equation on the islands where that holds, and from individuals on the
/// others. `run` is the setup's own, with no thresholds for whole species.
std::vector<FoundingChances> founding_chances(const setup::CompiledScenario& compiled,
                                              const solver::ModelInstance& run,
                                              const model::SpeciesList& lineage, double landing,
                                              const Simulate& simulate);

}  // namespace skerry::workflows
