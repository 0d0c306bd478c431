// Whether a command may replace what a folder holds.
#pragma once

#include "output/folder.h"
#include "scenario/scenario.h"

namespace skerry::output {

/// The subfolder in which results are made while those that they will replace stay whole.
constexpr const char* replacement_folder = ".skerry-replacement";

/// The subfolder that has a plan's ordinary run, and a list of its own.
constexpr const char* run_of_plan = "run";

/// Where a file of a replacement will be once that is complete. Any other path stays as it is.
fs::path final_path(const fs::path& path);

/// "run", "sweep", "fit", "plan" or "analysis", finished or not; empty if it holds none of them.
std::string kind_of_results(const Folder& folder);

/// Refuses a folder with results of another kind, unless `overwrite`; and always one whose results
/// include a file that the scenario is read from, or one of `other_inputs`.
void require_replaceable(const Folder& folder, const std::string& kind,
                         const scenario::Scenario& scenario, bool overwrite,
                         std::vector<fs::path> other_inputs = {});

/// Removes all the folder's results, with a plan's run.
void remove_results(Folder& folder, const Notify& notify);

}  // namespace skerry::output
