#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// The step of the replicates: their own Step, or else the scenario's. Where a run is long, that is
/// doubled for as long as the run of densities stays the same to half a per cent, and a note says
/// so.
std::optional<double> replicates_step(const setup::CompiledScenario& compiled,
                                      const Notify& notify);

}  // namespace skerry::workflows
