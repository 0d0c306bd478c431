#pragma once

#include <skerry/solver/problem.h>
#include <skerry/solver/stepping/stage.h>

namespace skerry::solver {

/// All of a run's Jumps, but for the part that is diffusion.
std::unique_ptr<Stage> jumping(const Problem& problem);

/// The state, with all its take-offs counted among its crossings. Collective.
State with_crossings(const Problem& problem, State state);

/// The animals of one species that have jumped to an island from the others so far. Collective.
double immigrants(const Problem& problem, const State& state, std::size_t species, int island);

}  // namespace skerry::solver
