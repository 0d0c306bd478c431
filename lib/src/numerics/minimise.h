// Local minimisation within bounds, by NLopt.
#pragma once

#include "numerics/prior.h"

namespace skerry::numerics {

/// Returns the loss, or infinity to reject the point. Unless null, `derivatives` gets the gradient,
/// which may be NaN if only the loss could be computed.
using Loss = std::function<double(const Vector& point, Vector* derivatives)>;

struct Minimum {
  Vector point;
  double loss = HUGE_VAL;
  bool has_run_out = false;  ///< the search used up `most_trials`
};

/// Returns the best point that a quasi-Newton search visits within the box. The search is restarted
/// until a round gains less than `tolerance`. A coordinate with equal bounds is held fixed.
Minimum minimise(const Loss& loss, const Vector& start, const Vector& low, const Vector& high,
                 double tolerance, int most_trials);

/// The same for a noisy loss, by Nelder and Mead's simplex, which begins with sides of `step`.
Minimum minimise_without_gradient(const Loss& loss, const Vector& start, const Vector& low,
                                  const Vector& high, const Vector& step);

}  // namespace skerry::numerics
