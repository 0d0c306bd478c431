// The adjoint of the backward equation, which runs forwards. A change δ in its rates changes the
// risk by the integral of v δ(dw/dt), where v is the density of the animals whose fate decides the
// outcome: those with no relative whose line lasts anyway.
#pragma once

#include "stochastic/branching/backward.h"

namespace skerry::stochastic {

/// For one step. `worth` is by member: the animals of v at each node, times the step's length.
using AdjointStep =
    std::function<void(const Span& span, BackwardReaction& breeding, const std::vector<Field>& w,
                       const std::vector<Field>& worth)>;

/// `lines` have their legs, and were solved with the same arguments and DensityClosure::regulating.
void follow_adjoint(Environment& environment, const model::SpeciesList& lineage,
                    const Trajectory& trajectory, const BranchingSolution& lines,
                    const std::vector<Field>& start, const solver::MapVariables& map_variables,
                    const AdjointStep& visit);

}  // namespace skerry::stochastic
