#pragma once

#include "formula/binding.h"
#include "scenario/run_config.h"
#include "support/random.h"

namespace skerry::stochastic {

/// Draws one replicate's yearly parameter values (environmental stochasticity). For a given key, a
/// draw depends only on the parameter's name and the year.
formula::Values draw_years(const scenario::RunConfig& config, RandomKey random_key);

/// For checks: each parameter is at its 0.1% quantile until mid-run, and at its 99.9% one after.
formula::Courses extreme_years(const scenario::RunConfig& config);

/// Sets the thresholds of individuals to 0, since they go extinct without one.
scenario::RunConfig without_thresholds(scenario::RunConfig config);

}  // namespace skerry::stochastic
