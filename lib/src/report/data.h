// Results as the JSON that the page's scripts draw from.
#pragma once

#include "support/files.h"
#include "support/table.h"

#include <nlohmann/json.hpp>

namespace skerry::report {

using Json = nlohmann::ordered_json;

Json read_json(const fs::path& file);

/// The rows of one of Skerry's CSV files, the header first, with names as the user wrote them.
std::vector<Row> read_csv(const fs::path& file, std::size_t least_columns = 4);

/// To six digits, which is all that a picture shows; null if the text is no number.
Json rounded(const std::string& text);

/// `share` is this run's part of the page's size.
Json run_data(const fs::path& directory, double share);

/// Maps, or the space-time picture of an interval. Null if the run has no frames.
Json picture_data(const fs::path& directory, const Json& summary, const Json& highest,
                  double share);

/// Each array of a VTU file, or those `wanted`, as its height above the "lowest" of them or 0. Null
/// if there is no such file, or the domain is no map.
Json still_maps(const fs::path& file, const Json& summary, double share,
                const std::vector<std::string>& wanted = {});
/// The same on an interval: "x", and the "arrays" at those places.
Json profiles_in(const fs::path& file, const std::vector<std::string>& wanted);

Json sweep_data(const fs::path& directory);
Json fit_data(const fs::path& directory);
Json plan_data(const fs::path& directory);

/// The outcome in a few plain sentences, from run_data.
std::vector<std::string> outcome_sentences(const Json& run);
/// The same for its replicates and its surveys.
std::vector<std::string> chance_sentences(const Json& run);

}  // namespace skerry::report
