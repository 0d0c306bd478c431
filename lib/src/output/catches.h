#pragma once

#include "scenario/run_config.h"
#include "solver/state.h"

namespace skerry::output {

/// catches.csv
std::string catches_file(const scenario::RunConfig& config, const solver::State& state);

}  // namespace skerry::output
