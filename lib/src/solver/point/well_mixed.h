// The time step on a point.
#pragma once

#include "solver/stepping/forcing.h"

namespace skerry::solver {

/// Boost.Odeint's Cash-Karp pair, or its Rosenbrock method for as long as the equations are stiff,
/// on the logarithms of the densities. They stay
/// positive and keep their relative accuracy however small they get. A species that dies out in
/// finite time shows as a singularity, which the steps close in on: it is then set to 0.

std::unique_ptr<Integrator> well_mixed_integrator(const DiscreteProblem& problem,
                                                  const Forcing& forcing,
                                                  const MapVariables& map_variables);

}  // namespace skerry::solver
