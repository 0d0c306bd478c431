// The cumulative cost of management up to a state's time.
#pragma once

#include "scenario/run_config.h"
#include "solver/state.h"

namespace skerry::solver {

double control_cost(const scenario::RunConfig& config, const State& state, std::size_t control);
double fence_cost(const scenario::RunConfig& config, const State& state, std::size_t fence);

/// Call this when a run continues with new parameter values. Past spending is kept, and the new
/// prices and periods apply from the state's time.
void keep_costs(const scenario::RunConfig& before, const scenario::RunConfig& after, State& state);

}  // namespace skerry::solver
