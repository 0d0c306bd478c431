#pragma once

#include <skerry/solver/problem.h>
#include <skerry/solver/stepping/stage.h>

namespace skerry::solver {

/// The thesis's reaction, of first order: one quadratic for each species, in turn.
std::unique_ptr<Stage> implicit_reaction(const Problem& problem, const MapVariables& map_variables);

}  // namespace skerry::solver
