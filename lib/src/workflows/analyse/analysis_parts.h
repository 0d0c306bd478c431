// The parts of an analysis: each zone as if it were well mixed, the islands as they are, and
// chance.
#pragma once

#include <skerry/study/analyse.h>
#include "setup/compiled_scenario.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

using Json = nlohmann::ordered_json;

Json analyse_zones(const setup::CompiledScenario& compiled, const AnalysisOptions& options);

/// On a point, only where the zone's equilibria cannot tell: with seasons, or when asked.
Json analyse_invaders(const setup::CompiledScenario& compiled, const AnalysisOptions& options,
                      const Notify& notify, std::vector<Analysis::Invader>& growth);

/// When the lineage invades: at the chosen time, or at its first release, or at 0.
double landing_time(const scenario::RunConfig& config, const model::SpeciesList& lineage,
                    const AnalysisOptions& options);

/// Adds what the scenario's Chance and surveys come to: by the branching equation where that
/// holds, and otherwise from replicates on so many threads.
void analyse_chance(const setup::CompiledScenario& compiled, const AnalysisOptions& options,
                    unsigned threads, const Notify& notify, Json& result);

/// The result, to be read.
std::string analysis_text(const Json& result);

}  // namespace skerry::workflows
