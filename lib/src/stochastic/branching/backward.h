// The backward Kolmogorov equation of a branching process. w(x, t) is the probability that one
// animal at x has descendants at the End, if animals are independent. At the End, w = 1 on the land
// that counts, and 0 elsewhere.
#pragma once

#include "stochastic/branching/backward_reaction.h"
#include "stochastic/branching/trajectory.h"

namespace skerry::stochastic {

/// What the adjoint needs to know of one step or event of the solution.
struct StepRecord {
  Span span;
  double trend = 0;  ///< as for BackwardReaction::set_rates
  std::vector<std::vector<float>> survival_probability =
      {};  ///< [member] w at the middle of a step
  std::optional<solver::Event> event = {};
  double weight = 0;  ///< for a release: the derivative of the risk with respect to its mean w
};

struct BranchingSolution {
  double extinction_probability = 1;     ///< the probability that the lineage is extinct at the End
  double risk = 0;                       ///< -log(extinction_probability)
  std::vector<StepRecord> step_records;  ///< latest first; empty unless requested
  std::vector<double> weights;           ///< [member] d(risk)/dw of one initial animal
  std::vector<Field> survival_probability;  ///< [member] w at BranchingRequest::landing
};

struct BranchingRequest {
  DensityClosure closure;
  double from;                   ///< the equation is solved back to this time
  double landing = HUGE_VAL;     ///< the time at which a founder arrives
  Field extra_competitors = {};  ///< as for BackwardReaction
  bool wants_step_records = false;
  Field at_the_end = {};  ///< w there, as in Target::shares(); empty for 1 everywhere
};

/// `environment` must have `lineage` as its focus. Steps end at each of `events`, which must
/// include request.from and request.landing. `start` holds the densities at request.from.
BranchingSolution solve_backward(Environment& environment, const model::SpeciesList& lineage,
                                 const Trajectory& trajectory, const BranchingRequest& request,
                                 std::span<const solver::Event> events,
                                 const solver::Forcing& forcing, const std::vector<Field>& start,
                                 const solver::MapVariables& map_variables);

/// Sets `fields` to the trajectory's densities at mid-span, and updates the lineage's habitats.
void enter_span(Environment& environment, const model::SpeciesList& lineage,
                const Trajectory& trajectory, const Span& span, std::vector<Field>& fields);

}  // namespace skerry::stochastic
