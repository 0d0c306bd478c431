// Local searches, by NLopt.
#pragma once

#include "numerics/prior.h"

namespace skerry::numerics {

/// Infinity rejects the point. `slopes` may be null, and NaN where the loss alone is known.
using Loss = std::function<double(const Vector& point, Vector* derivatives)>;

struct Minimum {
  Vector point;
  double loss = HUGE_VAL;
  bool has_run_out = false;  ///< of trials
};

/// The best point that a quasi-Newton search meets within the box. It ends when a round gains less
/// than `tolerance`. A coordinate whose ends are equal is held.
Minimum minimise(const Loss& loss, const Vector& start, const Vector& low, const Vector& high,
                 double tolerance, int most_trials);

}  // namespace skerry::numerics
