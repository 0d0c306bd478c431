// Time stepping for a well-mixed model (a point).
#pragma once

#include "solver/stepping/forcing.h"

namespace skerry::solver {

/// Returns an integrator that uses Boost.Odeint's Cash-Karp pair, or its Rosenbrock method while
/// the equations are stiff. It integrates the logarithms, so densities stay positive and keep their
/// relative accuracy however small they get. Extinction in finite time is then a singularity: the
/// steps converge on it, and the species is set to 0.
std::unique_ptr<Integrator> well_mixed_integrator(const DiscreteProblem& problem,
                                                  const Forcing& forcing,
                                                  const MapVariables& map_variables);

}  // namespace skerry::solver
