#pragma once

#include <array>

namespace skerry::solver {

/// exp(h L) = Σ_k Poisson(k; h / tau) S^k, where S = I + tau L is a forward-Euler pass, which has
/// no negative entry. Three positive weights with the Poisson distribution's first three moments
/// keep that property, and are third order in h.
struct SubstepRule {
  double reach = 0;           ///< h / tau
  std::array<int, 3> powers;  ///< j, j + 1, and the number of passes
  std::array<double, 3> weights;

  /// The rule with the longest reach for three or more passes; it is about passes - sqrt(passes).
  static SubstepRule with_substeps(int substeps);
  /// The rule with the fewest passes whose reach is at least this.
  static SubstepRule reaching(double reach);
};

}  // namespace skerry::solver
