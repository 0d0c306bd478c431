// Which part of the coast each Shore means.
#pragma once

#include "processes/process.h"
#include "setup/domain/zoned_mesh.h"
#include "solver/problem.h"

namespace skerry::processes {

/// [shore]. Checks the formulas there, and says how long each shore is that a Where picks out.
std::vector<solver::ShoreCover> shore_covers(const scenario::RunConfig& config,
                                             const solver::EquationSystem& system,
                                             const setup::ZonedMesh& zoned, const Notify& notify);

}  // namespace skerry::processes
