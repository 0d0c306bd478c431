// Joins a table of checks to a table of stations, by their names.
#pragma once

#include "processes/process.h"

namespace skerry::processes {

/// Returns a trap for each check in the section's table Checks. It is set from the check before,
/// unless the table gives its nights or its start. `stations` are the rows of Sites.
std::vector<Trap> traps_between_checks(const SectionReader& section,
                                       const std::vector<Trap>& stations, Scenario& scenario);

}  // namespace skerry::processes
