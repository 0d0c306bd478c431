// A wall is land with zero diffusivity, which an invader that only diffuses cannot enter.
#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// Makes the walls lethal to the lineage in `run`, so that growth there does not count as
/// establishment. Does nothing if the scenario ever places some of the lineage on a wall.
void rule_out_unreached_walls(solver::ModelInstance& run, const model::SpeciesList& lineage,
                              const setup::CompiledScenario& compiled);

}  // namespace skerry::workflows
