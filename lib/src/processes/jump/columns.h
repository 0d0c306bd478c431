#pragma once

#include "processes/process.h"

namespace skerry::processes {

output::ProcessOutput jump_output();

}  // namespace skerry::processes
