// Writes the files of a plan other than plan.prm and its run. docs/planning.md describes them.
#pragma once

#include "workflows/plan/assessment.h"

namespace skerry::workflows::planning {

/// The names of all the files that a search may write.
std::vector<std::string> plan_file_names(const Choices& choices);

/// Writes the tables and the maps, and returns most of the content of plan.json.
Json write_plan_files(const PlanningContext& context, const Found& found,
                      const Assessment& assessment, output::Folder& folder);

}  // namespace skerry::workflows::planning
