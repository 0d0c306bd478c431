// The two halves of an analysis: each zone as if it were well mixed, and the islands as they are.
#pragma once

#include <skerry/study/analyse.h>
#include <skerry/study/setup.h>

#include <nlohmann/json.hpp>

namespace skerry::study {

using Json = nlohmann::ordered_json;

Json analyse_zones(const Setup& setup, const AnalysisOptions& options);

/// On a point, only where the zone's equilibria cannot tell: with seasons, or when asked.
Json analyse_invaders(const Setup& setup, const AnalysisOptions& options, const Notify& notify);

/// The result, to be read.
std::string analysis_text(const Json& result);

}  // namespace skerry::study
