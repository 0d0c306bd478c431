// Probabilities of eradication and founding from the backward equation, and whether they are valid.
#pragma once

#include "solver/problem.h"

namespace skerry::stochastic {

/// Two estimates that bracket a probability must agree to within this.
constexpr double allowed_spread = 0.01;

struct Estimate {
  double probability;  ///< NaN if the equation cannot be written
  bool holds;          ///< it is exact, or is bracketed to within allowed_spread
};

/// Returns the probability that the Target is clear at the End. `run` must have no thresholds for
/// individuals.
Estimate eradication_by_branching(
    const solver::ModelInstance& run, const model::SpeciesList& lineage,
    const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
    const solver::MapVariables& map_variables);

/// [member][node] The probability that one animal has descendants at the End.
struct Founding {
  std::vector<solver::Field> alone;  ///< with no crowding within the lineage
  /// A lower bound, for which `alone` is the upper bound. Empty if no bounds are known.
  std::vector<solver::Field> crowded;
};

/// The founder arrives at the time `landing`, among residents that evolve without its lineage.
Founding founding_by_branching(const solver::ModelInstance& run, const model::SpeciesList& lineage,
                               double landing,
                               const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
                               const solver::MapVariables& map_variables);

}  // namespace skerry::stochastic
