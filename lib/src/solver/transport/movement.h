// Diffusion, fences, shores and taxis: the part of a step in which no animal is born.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"
#include "solver/transport/transport.h"

namespace skerry::solver {

/// What land where a species dies at once does to those that move across it within one step.
enum class Barriers { absorb, leak };

std::unique_ptr<Stage> movement(const DiscreteProblem& problem, const MapVariables& map_variables,
                                const TransportMethod& method, Barriers barriers);

}  // namespace skerry::solver
