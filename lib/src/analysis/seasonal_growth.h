// The growth rate of a rare age-structured species with seasonal vital rates. Mean rates would not
// give it, because young that are all born in one season also mature in one season.
#pragma once

#include "formula/expression.h"
#include "scenario/run_config.h"

namespace skerry::analysis {

/// Returns the Floquet exponent. `rates` are the fertility and the mortality, as formulas of age
/// and time, and `stand_in` is a variable that they do not use. Returns nothing if the rates have
/// no periodic term, or if the period is too short beside the life span to follow cohorts.
std::optional<double> seasonal_growth(const scenario::Ages& ages,
                                      std::array<formula::Expression, 2> rates,
                                      formula::Expression stand_in);

}  // namespace skerry::analysis
