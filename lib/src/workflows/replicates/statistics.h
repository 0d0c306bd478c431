#pragma once

#include "workflows/replicates/store.h"

namespace skerry::workflows {

/// Of one number over the replicates. A quantile is a value that occurred.
struct Statistics {
  double mean = 0;  ///< of those that are finite, like the deviation
  double deviation = 0;
  std::array<double, 3> quantiles = {};  ///< 5%, 50% and 95%
  double below_one = 0;                  ///< the share of the replicates
};

/// [number of a Record] The numbers go through a file beside `scratch`, by columns, so that a few
/// megabytes of memory serve for any number of replicates. `visit` sees each record, in order.
std::vector<Statistics> summarise(StoreReader& store, std::size_t replicates,
                                  const fs::path& scratch,
                                  const std::function<void(std::size_t, const Record&)>& visit);

/// Wilson's 95% interval for a chance that was met in this share of the replicates.
std::array<double, 2> interval_for(double share, std::size_t replicates);

inline double standard_error(double share, std::size_t replicates) {
  return std::sqrt(share * (1 - share) / static_cast<double>(replicates));
}

}  // namespace skerry::workflows
