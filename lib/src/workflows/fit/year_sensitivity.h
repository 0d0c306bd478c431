// How the readings of a run depend on the value of each year.
#pragma once

#include "workflows/fit/run_likelihood.h"

namespace skerry::workflows {

/// Returns the years as values for a run.
formula::Values values_of_years(const Runs& runs, const Years& years);

/// [drawn parameter, then year] Returns the readings of the run in which that one value of `years`
/// is replaced by its value in `raised`, which must be close to it. `readings` are those for
/// `years`.
std::vector<std::vector<double>> readings_with_each_year_raised(const Runs& runs,
                                                                const std::vector<double>& readings,
                                                                const Years& years,
                                                                const Years& raised);

}  // namespace skerry::workflows
