// The copy of a scenario that is written with its results. Running the copy gives the same totals,
// even after the project has been moved.
#pragma once

#include "scenario/scenario.h"

#include <map>

namespace skerry::output {

/// Returns the contents by file name: scenario.prm with every default filled in, and the posterior
/// draws and effort maps that must go with it. `of_what` is for the title, such as "this run".
std::map<std::string, std::string> scenario_copy(const scenario::Scenario& scenario,
                                                 const std::string& of_what,
                                                 const fs::path& directory);

/// Returns whether `name` is one of the files that scenario_copy() makes.
bool is_of_scenario_copy(const std::string& name);

/// Returns the text of `document`, which is derived from `scenario`, for a file in `directory`.
/// Files of the same project get relative paths, which start with ./ or ../ unless they are copies.
std::string portable_text(const std::string& title, scenario::Section document,
                          const scenario::Scenario& scenario, const fs::path& directory);

}  // namespace skerry::output
