// The time step on a point.
#pragma once

#include <skerry/solver/stepping/forcing.h>

namespace skerry::solver {

/// Boost.Odeint's Cash-Karp pair, or its Rosenbrock method for as long as the equations are stiff,
/// on the logarithms of the densities. They stay
/// positive and keep their relative accuracy however small they get. A species that dies out in
/// finite time shows as a singularity, which the steps close in on: it is then set to 0.
/// State::memory holds the logarithms; it is -infinity only for a species that is truly gone.
std::unique_ptr<Integrator> well_mixed_integrator(const Problem& problem, const Forcing& forcing,
                                                  const MapVariables& map_variables);

/// Whether the scenario runs with that integrator.
inline bool is_well_mixed(const scenario::Scenario& scenario) {
  return scenario.domain.kind == scenario::Domain::Kind::point &&
         scenario.time.scheme == scenario::Scheme::strang;
}

}  // namespace skerry::solver
