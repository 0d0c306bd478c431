// The scenarios that Skerry writes among its results. Each runs again to the same totals, also
// after the project has been moved.
#pragma once

#include "scenario/scenario.h"

#include <map>

namespace skerry::output {

/// By name: scenario.prm, with every default filled in, and a copy in posterior/ of the draws that
/// it reads. Its title says `of_what` it is the scenario.
std::map<std::string, std::string> scenario_copy(const scenario::Scenario& scenario,
                                                 const std::string& of_what,
                                                 const fs::path& directory);

/// Whether a name among the results is one of those.
bool is_of_scenario_copy(const std::string& name);

/// `document`, which is made from `scenario`, as a file beside that copy would hold it. The files
/// of the same project have relative paths, which start with ./ or ../ unless they are results.
std::string portable_text(const std::string& title, scenario::Section document,
                          const scenario::Scenario& scenario, const fs::path& directory);

}  // namespace skerry::output
