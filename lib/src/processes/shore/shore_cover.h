// Finds the part of the coast that each Shore covers.
#pragma once

#include "processes/process.h"
#include "setup/domain/zoned_mesh.h"
#include "solver/problem.h"

namespace skerry::processes {

/// [shore] Also checks the formulas on each cover, and reports the length of a coast with Inflow.
std::vector<solver::ShoreCover> shore_covers(const scenario::RunConfig& config,
                                             const solver::EquationSystem& system,
                                             const setup::ZonedMesh& zoned, const Notify& notify);

}  // namespace skerry::processes
