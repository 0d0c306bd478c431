// The minimum of a noisy loss, from quadratics that are fitted to it by regression.
#pragma once

#include "numerics/mode.h"

namespace skerry::numerics {

struct Quadratic {
  Vector point;
  double loss = 0;
  Vector derivatives = {};
  Matrix hessian = {};
  bool is_measured = false;  ///< false if too few points near it could be run
};

/// Starts near the minimum, and returns the quadratic there. It fits the loss over about one
/// standard error. `widths` are the priors' in the search coordinates, and limit that region.
Quadratic quadratic_at_minimum(const NegativeLogPosterior& objective, const Vector& start,
                               const Vector& widths, tasks::TaskRunner& runner);

}  // namespace skerry::numerics
