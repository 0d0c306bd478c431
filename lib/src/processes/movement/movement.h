// Several sections may direct one species, and their velocities add up.
#pragma once

#include "processes/process.h"

namespace skerry::processes {

/// The species' entry, which is added if it has none.
Movement& movement_for(std::size_t species, RunConfig& config);

void add_velocity(const Setting& velocity, Setting& sum);

}  // namespace skerry::processes
