// Decides whether a command may replace the results in a folder.
#pragma once

#include "output/folder.h"
#include "scenario/scenario.h"

namespace skerry::output {

/// The subfolder in which new results are built, so that the old ones stay intact until then.
constexpr const char* replacement_folder = ".skerry-replacement";

/// The subfolder with the ordinary run of a plan. It is a Folder with its own list of files.
constexpr const char* run_of_plan = "run";

/// Returns the path that a file in `replacement_folder` will finally have. Other paths are kept.
fs::path final_path(const fs::path& path);

/// Returns "run", "sweep", "fit", "plan" or "analysis", even if unfinished, or "" for no results.
std::string kind_of_results(const Folder& folder);

/// Throws InputError if the folder holds results of another kind, unless `overwrite` is set. Also
/// throws if replacing the results would lose an input of the scenario or one of `other_inputs`.
void require_replaceable(const Folder& folder, const std::string& kind,
                         const scenario::Scenario& scenario, bool overwrite,
                         std::vector<fs::path> other_inputs = {});

/// Removes all results from the folder, including the subfolder `run_of_plan` of a plan.
void remove_results(Folder& folder, const Notify& notify);

}  // namespace skerry::output
