// Jumps (non-local dispersal) as a stage of the splitting, and counts of crossings between islands.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// Returns the stage for all of a run's Jumps, except for the part that is treated as diffusion.
std::unique_ptr<Stage> jumping(const DiscreteProblem& problem);

/// Returns the state with its pending take-offs converted into crossings. Collective.
State with_crossings(const DiscreteProblem& problem, State state);

/// The animals of one species that have jumped to an island from the others so far. Collective.
double immigrants(const DiscreteProblem& problem, const State& state, std::size_t species,
                  int island);

}  // namespace skerry::solver
