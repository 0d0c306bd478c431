// The weights with which explicit substeps approximate the exponential of the transport operator.
#pragma once

#include <array>

namespace skerry::solver {

/// Uniformisation gives exp(h L) = Σ_k Poisson(k; h / tau) S^k, where S = I + tau L is a forward
/// Euler substep with no negative entry. A rule replaces the Poisson weights with three positive
/// ones that have the same first three moments. The sum stays non-negative, and is third order in
/// h.
struct SubstepRule {
  double reach = 0;           ///< h / tau
  std::array<int, 3> powers;  ///< of S: j, j + 1, and the number of substeps
  std::array<double, 3> weights;

  /// Returns the rule with the longest reach, about m - sqrt(m), for m >= 3 substeps.
  static SubstepRule with_substeps(int substeps);
  /// Returns the rule with the fewest substeps whose reach is at least `reach`.
  static SubstepRule reaching(double reach);
};

}  // namespace skerry::solver
