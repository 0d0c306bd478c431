// What a set of replicates changes in the controls.
#pragma once

#include "scenario/run_config.h"
#include "support/random.h"

namespace skerry::stochastic {

/// The Variation with which every chance of eradication is given again, unless the user states one.
constexpr double usual_variation = 0.5;

/// Whether some control that removes individuals could have a Variation, and states none.
bool assumes_identical_animals(const scenario::RunConfig& config);

/// Gives the usual variation to each method that acts on individuals, and states none.
void assume_usual_variation(scenario::RunConfig& config);

/// Draws g0 and Sigma for each control that gives them as distributions.
void draw_devices(scenario::RunConfig& config, RandomKey random_key);

}  // namespace skerry::stochastic
