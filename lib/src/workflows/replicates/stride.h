#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// Returns the replicates' time step: Chance/Step, or else Time/Step. In a long run, Time/Step is
/// doubled while no total of the deterministic run changes by over 0.5%, and a note reports that.
std::optional<double> replicates_step(const setup::CompiledScenario& compiled,
                                      const Notify& notify);

}  // namespace skerry::workflows
