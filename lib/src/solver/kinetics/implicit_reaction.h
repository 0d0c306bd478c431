// The reaction stage of the scheme `lie`.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// Returns the first-order reaction of Gaucel's thesis, which solves one quadratic for each species
/// in turn.
std::unique_ptr<Stage> implicit_reaction(const DiscreteProblem& problem,
                                         const MapVariables& map_variables);

}  // namespace skerry::solver
