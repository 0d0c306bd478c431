// The growth of a rare species with ages, where its vital rates follow the seasons. Their means
// would not do: young that are all born in one season also come of age in one.
#pragma once

#include "formula/expression.h"
#include "scenario/run_config.h"

namespace skerry::analysis {

/// The Floquet exponent. `rates` are the fertility and the mortality, as formulas of age and time,
/// and `stand_in` is a variable that they do not use. Nothing if they have no season or wave.
std::optional<double> seasonal_growth(const scenario::Ages& ages,
                                      std::array<formula::Expression, 2> rates,
                                      formula::Expression stand_in);

}  // namespace skerry::analysis
