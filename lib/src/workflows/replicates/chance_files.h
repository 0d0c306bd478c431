// The result files of the replicates, which docs/chance.md describes.
#pragma once

#include "output/folder.h"
#include "support/calendar.h"
#include "workflows/replicates/store.h"
#include "workflows/replicates/varied.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

/// Returns the names of all files that the replicates may produce, apart from the store.
std::vector<std::string> chance_file_names();

/// Writes the tables and the maps, and returns the contents of chance.json. `survey_means` is as
/// for run_replicates().
nlohmann::ordered_json write_chance_files(const setup::CompiledScenario& compiled,
                                          const RecordLayout& layout, StoreReader& store,
                                          const std::optional<Frequencies>& varied,
                                          output::Folder& folder,
                                          std::vector<double>& survey_means);

/// Formats the contents of chance.json as a report.
std::string chance_text(const nlohmann::ordered_json& chance, const Calendar& calendar);

/// Joins the members' names, as in "J+A".
std::string lineage_name(const model::SpeciesList& lineage, const scenario::RunConfig& config);

}  // namespace skerry::workflows
