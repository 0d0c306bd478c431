#pragma once

#include <array>

namespace skerry::solver {

/// exp(h L) = Σ_k Poisson(k; h / tau) S^k, where S = I + tau L is a forward-Euler sweep, which has
/// no negative entry. Three positive weights with the Poisson distribution's first three moments
/// keep that property, and are third order in h.
struct SweepRule {
  double reach = 0;           ///< h / tau
  std::array<int, 3> powers;  ///< j, j + 1, and the number of sweeps
  std::array<double, 3> weights;

  /// The rule with the longest reach for three or more sweeps; it is about sweeps - sqrt(sweeps).
  static SweepRule with_sweeps(int sweeps);
  /// The rule with the fewest sweeps whose reach is at least this.
  static SweepRule reaching(double reach);
};

}  // namespace skerry::solver
