#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::setup {

/// Returns the model instance for one replicate: `run` with the yearly parameter values `years`,
/// and without thresholds for individual-based species. `run` must have been made with `values`.
solver::ModelInstance replicate_of(solver::ModelInstance run, const solver::ParsedScenario& parsed,
                                   const formula::Values& values, const formula::Courses& years);

/// Throws InputError if the Chance section cannot be run, and warns if its results may mislead.
void check_chance(const CompiledScenario& compiled, const solver::ModelInstance& run,
                  const formula::Values& values, const Notify& notify);

/// Refuses a control with traits if the model gives only the net growth rate of its species. Births
/// undo a control's selection, so the result depends on the birth rate itself.
void require_deaths_for_traits(const solver::ModelInstance& run);

}  // namespace skerry::setup
