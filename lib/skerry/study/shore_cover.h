// Which part of the coast each Shore means.
#pragma once

#include <skerry/solver/problem.h>
#include <skerry/study/zoned_mesh.h>

namespace skerry::study {

/// [shore]. Checks the formulas there, and says how long each shore is that a Where picks out.
std::vector<solver::ShoreCover> shore_covers(const scenario::Protocol& protocol,
                                             const solver::System& system, const ZonedMesh& zoned,
                                             const Notify& notify);

}  // namespace skerry::study
