#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// The thesis's reaction, of first order: one quadratic for each species, in turn.
std::unique_ptr<Stage> implicit_reaction(const DiscreteProblem& problem,
                                         const MapVariables& map_variables);

}  // namespace skerry::solver
