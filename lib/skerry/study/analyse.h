// What `skerry analyse` does.
#pragma once

#include <skerry/study/simulation.h>

#include <nlohmann/json.hpp>

namespace skerry::study {

using Json = nlohmann::ordered_json;

struct AnalysisOptions : Options {
  std::string along;    ///< 'PARAMETER=LOW:HIGH', for thresholds
  std::string invader;  ///< by default each species that starts absent, or else the last
  std::string time;  ///< at which the residents are taken; by default the invader's first release
  std::filesystem::path directory;  ///< for the maps; none are written if it is empty
};

/// docs/analysis.md describes the result.
Json analyse(const std::filesystem::path& file, const AnalysisOptions& options);

/// The same, to be read.
std::string analysis_text(const Json& result);

}  // namespace skerry::study
