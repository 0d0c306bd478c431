#pragma once

#include <cstdint>
#include <vector>

namespace skerry::numerics {

/// With a 95% interval. All are NaN for an output that does not vary.
struct Estimate {
  double value;
  double low;
  double high;
};

/// Shares of an output's variance: due to one input alone, and to it with all its interactions.
struct SobolIndices {
  Estimate first_order;
  Estimate total_order;
};

/// [axis], from the outputs of a Design of kind `sensitivity`. A sample with any NaN is left out.
/// The estimators are Saltelli's (2010) and Jansen's (1999); the intervals are by the bootstrap.
std::vector<SobolIndices> sobol_indices(const std::vector<double>& outputs, std::size_t axes,
                                        std::uint64_t seed);

}  // namespace skerry::numerics
