// The movement stage: diffusion, drift, taxis, fences and shores.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"
#include "solver/transport/transport.h"

namespace skerry::solver {

/// Whether lethal land absorbs animals during the movement stage, or lets them cross it.
enum class Barriers { absorb, leak };

/// Individuals cannot follow the mass correction. So a species that is simulated as individuals has
/// none as a density either, and its density stays the mean of its individuals. Nor has a species
/// with a Taxis, which would amplify the shortest waves that the correction leaves, or one with a
/// user's term in its weak form, for which the correction is not derived.
TransportMethod transport_method(const DiscreteProblem& problem, std::size_t field);

std::unique_ptr<Stage> movement(const DiscreteProblem& problem, const MapVariables& map_variables,
                                Barriers barriers);

}  // namespace skerry::solver
