// Land with no diffusivity, which an invader that walks cannot enter.
#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// Makes the walls uninhabitable for the lineage in `run`, so that what it could do there counts
/// for nothing. They stay as they are if the scenario puts or carries some of it onto one.
void rule_out_unreached_walls(solver::ModelInstance& run, const model::SpeciesList& lineage,
                              const setup::CompiledScenario& compiled);

}  // namespace skerry::workflows
