#pragma once

#include <skerry/mesh/mesh.h>
#include <skerry/solver/sampled.h>
#include <skerry/solver/system.h>

namespace skerry::study {

/// Evaluates every typed value at every node where it applies, and over the run if it changes in
/// time. Refuses NaN, infinity and forbidden negative values; reports doubtful rates and steps.
void validate(const scenario::Scenario& scenario, const solver::System& system,
              const mesh::Mesh& mesh, const solver::MapVariables& map_variables,
              const Notify& notify);

}  // namespace skerry::study
