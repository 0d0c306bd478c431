// Reads a table of traps or cameras.
#pragma once

#include "processes/process.h"

namespace skerry::processes {

/// Adds the keys that both readers use.
std::vector<Key> with_keys_of_traps(std::vector<Key> keys);

/// For the latest control.
void read_traps(const SectionReader& section, Scenario& scenario);

/// For the latest survey.
void read_devices(const SectionReader& section, Scenario& scenario);

}  // namespace skerry::processes
