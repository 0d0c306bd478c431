// The parts of an analysis: each zone as if it were well mixed, the islands as they are, and
// chance.
#pragma once

#include <skerry/study/analyse.h>
#include <skerry/study/setup.h>

#include <nlohmann/json.hpp>

namespace skerry::study {

using Json = nlohmann::ordered_json;

Json analyse_zones(const Setup& setup, const AnalysisOptions& options);

/// On a point, only where the zone's equilibria cannot tell: with seasons, or when asked.
Json analyse_invaders(const Setup& setup, const AnalysisOptions& options, const Notify& notify);

/// When the lineage invades: at the chosen time, or at its first release, or at 0.
double landing_time(const scenario::Protocol& protocol, const model::SpeciesList& lineage,
                    const AnalysisOptions& options);

/// Adds what the scenario's Chance and surveys come to: by the branching equation where that
/// holds, and otherwise from replicates on so many threads.
void analyse_chance(const Setup& setup, const AnalysisOptions& options, unsigned threads,
                    const Notify& notify, Json& result);

/// The result, to be read.
std::string analysis_text(const Json& result);

}  // namespace skerry::study
