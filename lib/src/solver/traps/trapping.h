#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// Returns, at each owned node, the per-capita capture rate of the traps that are set at `time`.
Field trap_hazards(const DiscreteProblem& problem, std::size_t species, double time);

/// Returns the stage for all controls with Sites. Traps that reach one node are competing risks.
std::unique_ptr<Stage> trapping(const DiscreteProblem& problem);

}  // namespace skerry::solver
