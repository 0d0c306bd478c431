// The adjoint of the backward equation, which runs forwards in time. A perturbation of the rates
// changes the risk by the integral of v δ(-∂w/∂t). The adjoint variable v is the density of the
// animals that decide the outcome: those with no relative whose descendants survive anyway.
#pragma once

#include "stochastic/branching/backward.h"

namespace skerry::stochastic {

/// Called for each step. `weighted_adjoint` is [member][node]: v times the node's mass and the
/// step's length.
using AdjointStep =
    std::function<void(const Span& span, BackwardReaction& breeding, const std::vector<Field>& w,
                       const std::vector<Field>& weighted_adjoint)>;

/// `lines` must have step records, and come from the same arguments and DensityClosure::regulating.
void follow_adjoint(Environment& environment, const model::SpeciesList& lineage,
                    const Trajectory& trajectory, const BranchingSolution& lines,
                    const std::vector<Field>& start, const solver::MapVariables& map_variables,
                    const AdjointStep& visit);

}  // namespace skerry::stochastic
