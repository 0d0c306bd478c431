// Time stepping on a mesh, by operator splitting.
#pragma once

#include "solver/stepping/forcing.h"

namespace skerry::solver {

/// Returns an integrator for the scenario's scheme, with its fixed step or with error control.
std::unique_ptr<Integrator> splitting_integrator(const DiscreteProblem& problem,
                                                 const Forcing& forcing,
                                                 const MapVariables& map_variables);

}  // namespace skerry::solver
