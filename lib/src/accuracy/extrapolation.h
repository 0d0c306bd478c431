// Richardson extrapolation: estimates the error of a result from its values under refinement.
#pragma once

#include <span>

namespace skerry::accuracy {

struct Remainder {
  double value = 0;  ///< the extrapolated limit minus the first of the values
  double doubt = 0;  ///< the approximate uncertainty of `value`
};

/// `values` are the results with the cell or step as given, halved, and perhaps halved again. With
/// three values, the rate of convergence is measured. With two, each difference is assumed to be
/// `ratio` times the one before.
Remainder remainder_of(std::span<const double> values, double ratio);

}  // namespace skerry::accuracy
