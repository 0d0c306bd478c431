// What management has cost by a state's time.
#pragma once

#include "scenario/run_config.h"
#include "solver/state.h"

namespace skerry::solver {

double control_cost(const scenario::RunConfig& config, const State& state, std::size_t control);
double fence_cost(const scenario::RunConfig& config, const State& state, std::size_t fence);

/// For a run that goes on under other values: what has been spent stays spent, and the new prices
/// and periods count from now.
void keep_costs(const scenario::RunConfig& before, const scenario::RunConfig& after, State& state);

}  // namespace skerry::solver
