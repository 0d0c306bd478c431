// Several sections may set the movement of one species, and their velocities add up.
#pragma once

#include "processes/process.h"

namespace skerry::processes {

/// Returns the species' entry in `config.movements`, and adds one if there is none.
Movement& movement_for(std::size_t species, RunConfig& config);

void add_velocity(const Setting& velocity, Setting& sum);

}  // namespace skerry::processes
