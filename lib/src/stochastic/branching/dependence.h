// Decides from a scenario's formulas whether animals are independent, as a branching process
// assumes.
#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

enum class Dependence {
  /// The backward equation is exact.
  none,
  /// One species with logistic crowding and no other interaction. Two solutions bracket the answer.
  competition,
  /// Mates, crowding between stages, depleted prey, other individuals, a Quota or Years. These need
  /// the individual-based simulation.
  other
};

/// The equation knows no sexes, no ages, and no control that is not plain.
bool has_branching_equation(const scenario::RunConfig& config, const model::SpeciesList& lineage);

/// `environment` must have `lineage` as its focus.
Dependence dependence_of(const Environment& environment, const model::SpeciesList& lineage);

/// The species outside the lineage whose densities its rates or its movement use.
model::SpeciesList residents_read_by(const Environment& environment,
                                     const model::SpeciesList& lineage);

/// Whether the lineage's rates, controls and fences are constant from this time on.
bool is_steady_from(double time, const Environment& environment, const model::SpeciesList& lineage);

}  // namespace skerry::stochastic
