// Analysis of how formulas vary in time: their switching times, curvature and periods. Only the
// subexpressions that depend on t alone are examined.
#pragma once

#include "formula/enclosure.h"

namespace skerry::formula {

/// Returns the times in (from, to) at which a subexpression of `roots` has a jump or a kink. Two
/// switches near time t that are less than 1e-9 t apart may be missed.
std::vector<double> switching_times(std::span<const Expression> roots, double from, double to);

/// Tests whether a time step resolves the smooth features of formulas: waves, pulses and ramps.
class Curvature {
 public:
  /// The range (maximum minus minimum) of each curved subexpression is measured for t in [0, end].
  Curvature(std::span<const Expression> roots, double end);

  /// Whether the step h = to - from is too short for a feature to fall between its samples. The
  /// test is that h² |g''| is at most the range of g, for every curved subexpression g. This gives
  /// 4.4 steps for each period of a sine wave, and one for each standard deviation of a Gaussian.
  /// The step must not contain a switching time.
  [[nodiscard]] bool resolved_by(double from, double to) const;

 private:
  struct Part {
    Enclosure value;
    Enclosure bend;  ///< the second derivative
    double swing;    ///< the maximum minus the minimum
  };
  std::vector<Part> parts_;
  double shortest_;
};

/// The period of each wave or season in `roots`.
std::vector<double> wave_periods(std::span<const Expression> roots);

}  // namespace skerry::formula
