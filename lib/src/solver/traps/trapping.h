#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// [owned node] The rate at which the traps that are set at this time catch one animal.
Field trap_hazards(const DiscreteProblem& problem, std::size_t species, double time);

/// All controls with Sites. The traps that reach a node compete for its animals.
std::unique_ptr<Stage> trapping(const DiscreteProblem& problem);

}  // namespace skerry::solver
