// Converts a folder of results to the JSON from which the report page's scripts draw.
#pragma once

#include "support/files.h"
#include "support/table.h"

#include <nlohmann/json.hpp>

namespace skerry::report {

using Json = nlohmann::ordered_json;

Json read_json(const fs::path& file);

/// Reads one of Skerry's CSV files, header first. Names are restored to what the user wrote.
std::vector<Row> read_csv(const fs::path& file, std::size_t least_columns = 4);

/// Parses a number and rounds it to six significant digits, which is enough for a plot. Returns
/// null if the text is not a number.
Json rounded(const std::string& text);

/// Returns the data of one run. `share` is the fraction of the page's size that this run may use.
Json run_data(const fs::path& directory, double share);

/// Returns the run's maps or, in 1D, its space-time plot. Returns null if the run has no frames.
Json picture_data(const fs::path& directory, const Json& summary, const Json& highest,
                  double share);

/// Returns a map of each array in a VTU file, or only of those `wanted`. Values are stored relative
/// to the entry "lowest", which is the least of 0 and the values in the `wanted` arrays. Returns
/// null if the file does not exist or the domain is not 2D.
Json still_maps(const fs::path& file, const Json& summary, double share,
                const std::vector<std::string>& wanted = {});
/// The 1D counterpart of still_maps. Returns the positions "x" and the "arrays" of values there.
Json profiles_in(const fs::path& file, const std::vector<std::string>& wanted);

/// As run_data(), with the campaign and its costs in place of the frames.
Json funder_data(const fs::path& directory);

Json sweep_data(const fs::path& directory);
Json fit_data(const fs::path& directory);
Json plan_data(const fs::path& directory);

/// Describes the outcome in a few plain sentences. `run` is the result of run_data().
std::vector<std::string> outcome_sentences(const Json& run);
/// As outcome_sentences, for the run's replicates and surveys.
std::vector<std::string> chance_sentences(const Json& run);

}  // namespace skerry::report
