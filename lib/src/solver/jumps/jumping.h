#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// All of a run's Jumps, but for the part that is diffusion.
std::unique_ptr<Stage> jumping(const DiscreteProblem& problem);

/// The state, with all its take-offs counted among its crossings. Collective.
State with_crossings(const DiscreteProblem& problem, State state);

/// The animals of one species that have jumped to an island from the others so far. Collective.
double immigrants(const DiscreteProblem& problem, const State& state, std::size_t species,
                  int island);

}  // namespace skerry::solver
