// Local minimisation under inequality constraints, by NLopt.
#pragma once

#include "numerics/prior.h"

namespace skerry::numerics {

/// The objective at one point, followed by the constraint functions, each of which must be at most
/// 0. All should be scaled to vary by about 1.
struct Trial {
  Vector values;            ///< empty for a point that is rejected
  Matrix derivatives = {};  ///< [value][coordinate], if they were wanted
};

using Constrained = std::function<Trial(const Vector& point, bool wants_derivatives)>;

/// The search uses SLSQP up to this many coordinates, and the method of moving asymptotes above.
constexpr Eigen::Index most_for_dense_search = 150;

/// Returns the visited point in the box with the least sum of the objective and a penalty on any
/// constraint violations. The search ends when a step gains less than `tolerance`.
Vector minimise_under(const Constrained& problem, const Vector& start, const Vector& low,
                      const Vector& high, double tolerance, int most_trials);

}  // namespace skerry::numerics
