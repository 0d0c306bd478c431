// A rare invader's growth under periodic rates. One period maps its densities X to M X, where the
// solver itself applies the monodromy operator M. The invader establishes if and only if M's
// largest eigenvalue λ is above 1, and ln(λ) / period is the Floquet exponent.
#pragma once

#include "analysis/invader.h"
#include "solver/evolution.h"

namespace skerry::analysis {

/// Returns `system` with the invader's kinetics linearised about zero density. If the invader needs
/// mates, `system` is returned unchanged.
solver::EquationSystem linearised(solver::EquationSystem system, const scenario::RunConfig& config,
                                  const Invader& invader);

/// Returns each island's Floquet exponent, with the eigenfunctions at the start of the period.
/// `evolution` must be of a linearised() system, and end at least one period after `residents`.
Establishment floquet(solver::Evolution& evolution, const solver::MapVariables& map_variables,
                      const solver::State& residents, const Invader& invader, double period);

}  // namespace skerry::analysis
