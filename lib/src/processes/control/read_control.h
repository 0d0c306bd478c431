// Reads a Control section.
#pragma once

#include "processes/process.h"

namespace skerry::processes {

ProcessInput control_input();

}  // namespace skerry::processes
