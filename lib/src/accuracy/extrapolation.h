// How far a figure is from its limit, by its values under refinement.
#pragma once

#include <span>

namespace skerry::accuracy {

struct Remainder {
  double value = 0;  ///< the limit less the first of the values
  double doubt = 0;  ///< by about this much, that may be off
};

/// `values` are with the size as given, halved, and perhaps halved again. With three, the rate of
/// convergence is measured. With two, each difference is taken to be `ratio` times the one before.
Remainder remainder_of(std::span<const double> values, double ratio);

}  // namespace skerry::accuracy
