#pragma once

#include "formula/binding.h"
#include "scenario/run_config.h"
#include "support/random.h"

namespace skerry::stochastic {

/// One replicate's good and bad years. A parameter's draw depends on its name and on the year
/// alone.
formula::Courses draw_years(const scenario::RunConfig& config, RandomKey random_key);

/// The lowest values that are likely, and from the middle of the run the highest; for checks.
formula::Courses extreme_years(const scenario::RunConfig& config);

/// Individuals need no threshold.
scenario::RunConfig without_thresholds(scenario::RunConfig config);

}  // namespace skerry::stochastic
