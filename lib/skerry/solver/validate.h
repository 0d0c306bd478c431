#pragma once

#include <skerry/mesh/mesh.h>
#include <skerry/solver/sampled.h>
#include <skerry/solver/system.h>

namespace skerry::solver {

/// Evaluates every typed value at every node where it applies, and over the run if it changes in
/// time. Refuses NaN, infinity and forbidden negative values; reports doubtful rates and steps.
void validate(const scenario::Scenario& scenario, const System& system, const mesh::Mesh& mesh,
              const Geography& geography, const Notify& notify);

}  // namespace skerry::solver
