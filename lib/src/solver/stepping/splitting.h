// The time step on a mesh.
#pragma once

#include "solver/stepping/forcing.h"

namespace skerry::solver {

/// Operator splitting by the scenario's scheme, with its fixed step or with error control.
std::unique_ptr<Integrator> splitting_integrator(const DiscreteProblem& problem,
                                                 const Forcing& forcing,
                                                 const MapVariables& map_variables);

}  // namespace skerry::solver
