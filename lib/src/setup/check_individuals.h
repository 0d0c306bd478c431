#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::setup {

/// The run from which a replicate is made: `run` with these years, and with no thresholds for whole
/// species. `values` are those that it was specified with.
solver::ModelInstance replicate_of(solver::ModelInstance run, const solver::ParsedScenario& parsed,
                                   const formula::Values& values, const formula::Courses& years);

/// Refuses a Chance that cannot be run, and warns of one that may mislead.
void check_chance(const CompiledScenario& compiled, const solver::ModelInstance& run,
                  const formula::Values& values, const Notify& notify);

}  // namespace skerry::setup
