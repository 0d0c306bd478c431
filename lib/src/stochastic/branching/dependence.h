// The branching equation takes each animal to live and die independently of all others. This finds
// from a scenario's formulas whether that is so.
#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

enum class Dependence {
  /// The equation is exact.
  none,
  /// One species competes with itself, as in logistic growth, and in no other way. Its chances can
  /// then be bracketed.
  competition,
  /// Mates, stages that crowd one another, prey that the animals deplete, other individuals, a
  /// Quota or good and bad years. Only individuals tell.
  other
};

/// The world's focus is the lineage.
Dependence dependence_of(const Environment& environment, const model::SpeciesList& lineage);

/// The species outside the lineage whose densities its rates or its movement use.
model::SpeciesList residents_read_by(const Environment& environment,
                                     const model::SpeciesList& lineage);

/// Whether the lineage's rates, controls and fences stay as they are from this time on.
bool is_steady_from(double time, const Environment& environment, const model::SpeciesList& lineage);

}  // namespace skerry::stochastic
