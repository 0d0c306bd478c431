// A front is pushed if the species grows much faster halfway up it than at its foot, as with an
// Allee effect or a rival. Cells that are too large pin such a front to their nodes. It then stands
// still on every coarse mesh alike, so comparing those meshes shows no error.
#pragma once

#include "solver/problem.h"
#include "support/diagnostics.h"

namespace skerry::accuracy {

/// Warns of each species whose front may be pinned in this state. Collective.
Diagnostics pinned_fronts(const solver::DiscreteProblem& problem, std::vector<solver::Field> fields,
                          double time, const solver::MapVariables& map_variables);

}  // namespace skerry::accuracy
