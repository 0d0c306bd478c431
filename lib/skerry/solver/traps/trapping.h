#pragma once

#include <skerry/solver/problem.h>
#include <skerry/solver/stepping/stage.h>

namespace skerry::solver {

/// [owned node] The rate at which the traps that are set at this time catch one animal.
Field trap_hazards(const Problem& problem, std::size_t species, double time);

/// All controls with Sites. The traps that reach a node compete for its animals.
std::unique_ptr<Stage> trapping(const Problem& problem);

}  // namespace skerry::solver
