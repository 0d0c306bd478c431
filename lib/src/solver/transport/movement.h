// The movement stage: diffusion, drift, taxis, fences and shores.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"
#include "solver/transport/transport.h"

namespace skerry::solver {

/// Whether lethal land absorbs animals during the movement stage, or lets them cross it.
enum class Barriers { absorb, leak };

std::unique_ptr<Stage> movement(const DiscreteProblem& problem, const MapVariables& map_variables,
                                const TransportMethod& method, Barriers barriers);

}  // namespace skerry::solver
