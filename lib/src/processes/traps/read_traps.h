// Reads a table of traps or cameras.
#pragma once

#include "processes/control/section_species.h"
#include "processes/process.h"

namespace skerry::processes {

/// Appends the keys that traps and survey devices share.
std::vector<Key> with_keys_of_traps(std::vector<Key> keys);

/// Reads the traps of the control that was added last.
void read_traps(const SectionReader& section, SectionSpecies species, Scenario& scenario);

/// Reads the devices of the survey that was added last.
void read_devices(const SectionReader& section, Scenario& scenario);

}  // namespace skerry::processes
