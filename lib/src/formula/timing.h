// What formulas do in time: where they switch, how fast they bend, and when they repeat. Only the
// parts that depend on t alone are looked at.
#pragma once

#include "formula/enclosure.h"

namespace skerry::formula {

/// The times in (from, to) at which a part of `roots` jumps or has a corner. A window shorter than
/// a billionth of the time at which it falls may be missed.
std::vector<double> switching_times(std::span<const Expression> roots, double from, double to);

/// The smooth features of some formulas: waves, pulses and ramps.
class Curvature {
 public:
  /// Each part's swing is measured from 0 to `end`.
  Curvature(std::span<const Expression> roots, double end);

  /// Whether no feature can hide between the samples of a step: h² |g''| is at most the swing of
  /// g, for every curved part g. That is 4.4 steps for a sine wave, and one for each standard
  /// deviation of a bell. No switch may lie between the two times.
  [[nodiscard]] bool resolved_by(double from, double to) const;

 private:
  struct Part {
    Enclosure value;
    Enclosure bend;  ///< the second derivative
    double swing;
  };
  std::vector<Part> parts_;
  double shortest_;
};

/// The period of each wave or season in `roots`.
std::vector<double> wave_periods(std::span<const Expression> roots);

}  // namespace skerry::formula
