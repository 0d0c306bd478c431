// Local searches under constraints, by NLopt.
#pragma once

#include "numerics/prior.h"

namespace skerry::numerics {

/// The loss, and then the excesses, none of which may be above 0. Each should range over about 1.
struct Trial {
  Vector values;            ///< empty for a point that is rejected
  Matrix derivatives = {};  ///< [value][coordinate], if they were wanted
};

using Constrained = std::function<Trial(const Vector& point, bool wants_derivatives)>;

/// Up to so many coordinates, the search is SLSQP, and past it the method of moving asymptotes.
constexpr Eigen::Index most_for_dense_search = 150;

/// The best point that is met within the box, if a small excess counts as a loss. The search ends
/// when a step gains less than `tolerance`.
Vector minimise_under(const Constrained& problem, const Vector& start, const Vector& low,
                      const Vector& high, double tolerance, int most_trials);

}  // namespace skerry::numerics
