// A rare invader's growth where the rates come round in a cycle. One period takes its densities X
// to M X, and it establishes exactly if the largest eigenvalue of M is above 1. The logarithm of
// that, over the period, is the Floquet exponent. M is applied by the solver itself.
#pragma once

#include "analysis/invader.h"
#include "solver/evolution.h"

namespace skerry::analysis {

/// `system` with the invader's kinetics as they are while it is rare.
solver::EquationSystem linearised(solver::EquationSystem system, const scenario::RunConfig& config,
                                  const Invader& invader);

/// `evolution` is of such a system, and its End lies at least a period after `residents`. The
/// eigenfunctions are those at the start of the period.
Establishment floquet(solver::Evolution& evolution, const solver::MapVariables& map_variables,
                      const solver::State& residents, const Invader& invader, double period);

}  // namespace skerry::analysis
