// Sobol indices, for variance-based sensitivity analysis.
#pragma once

#include <cstdint>
#include <vector>

namespace skerry::numerics {

/// An estimate with its 95% interval. All three numbers are NaN if the output does not vary.
struct Estimate {
  double value;
  double low;
  double high;
};

/// The fractions of an output's variance due to one input: alone, and with all its interactions.
struct SobolIndices {
  Estimate first_order;
  Estimate total_order;
};

/// Returns each axis's indices, from the outputs of a Design of kind `sensitivity`. Samples with a
/// non-finite output are left out. The estimators are Saltelli's (2010) for the first order and
/// Jansen's (1999) for the total order, and the intervals come from the bootstrap.
std::vector<SobolIndices> sobol_indices(const std::vector<double>& outputs, std::size_t axes,
                                        std::uint64_t seed);

}  // namespace skerry::numerics
