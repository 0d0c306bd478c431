// What the replicates come to. docs/chance.md describes the files.
#pragma once

#include "output/folder.h"
#include "workflows/replicates/store.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

/// All that a Chance may write, but for its store.
std::vector<std::string> chance_file_names();

/// Writes the tables and the maps, and returns what chance.json is to hold. `survey_means` is
/// as for run_replicates().
nlohmann::ordered_json write_chance_files(const setup::CompiledScenario& compiled,
                                          const RecordLayout& layout, StoreReader& store,
                                          output::Folder& folder,
                                          std::vector<double>& survey_means);

/// That, to be read.
std::string chance_text(const nlohmann::ordered_json& chance);

/// As "J+A".
std::string lineage_name(const model::SpeciesList& lineage, const scenario::RunConfig& config);

}  // namespace skerry::workflows
