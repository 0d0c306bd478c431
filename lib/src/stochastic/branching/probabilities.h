// What the branching equation says of a lineage of individuals, and whether that can be trusted.
#pragma once

#include "solver/problem.h"

namespace skerry::stochastic {

/// Two estimates that lie on either side of a chance must agree to within this.
constexpr double allowed_spread = 0.01;

struct Estimate {
  double probability;
  bool holds;  ///< it is exact, or has been bracketed
};

/// The chance that none is left at the End. `run` has no thresholds for whole species.
Estimate eradication_by_branching(
    const solver::ModelInstance& run, const model::SpeciesList& lineage,
    const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
    const solver::MapVariables& map_variables);

/// [member][node] The chance that one animal has descendants at the End.
struct Founding {
  std::vector<solver::Field> alone;  ///< if it and they met none of their own kind
  /// The true chance lies between this and `alone`. Empty if nothing is known of that.
  std::vector<solver::Field> crowded;
};

/// The founder lands among the other species as they would be without its lineage.
Founding founding_by_branching(const solver::ModelInstance& run, const model::SpeciesList& lineage,
                               double landing,
                               const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
                               const solver::MapVariables& map_variables);

}  // namespace skerry::stochastic
