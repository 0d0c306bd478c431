// What a plan's folder holds besides plan.prm and its run. docs/planning.md describes the files.
#pragma once

#include "workflows/plan/assessment.h"

namespace skerry::workflows::planning {

/// All that a search may write.
std::vector<std::string> plan_file_names(const Choices& choices);

/// Writes the tables and the maps, and returns most of what plan.json is to hold.
Json write_plan_files(const PlanningContext& context, const Found& found,
                      const Assessment& assessment, output::Folder& folder);

}  // namespace skerry::workflows::planning
