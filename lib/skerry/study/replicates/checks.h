#pragma once

#include <skerry/study/setup.h>

namespace skerry::study {

/// The run from which a replicate is made: `run` with these years, and with no thresholds for whole
/// species. `values` are those that it was specified with.
solver::Specification replicate_of(solver::Specification run, const solver::ParsedScenario& parsed,
                                   const formula::Values& values, const formula::Courses& years);

/// Refuses a Chance that cannot be run, and warns of one that may mislead.
void check_chance(const Setup& setup, const solver::Specification& run,
                  const formula::Values& values, const Notify& notify);

}  // namespace skerry::study
