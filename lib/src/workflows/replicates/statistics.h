#pragma once

#include "workflows/replicates/store.h"

namespace skerry::workflows {

/// The statistics of one quantity over the replicates. Quantiles are not interpolated.
struct Statistics {
  double mean = 0;  ///< of the finite values only, as is `deviation`
  double deviation = 0;
  std::array<double, 3> quantiles = {};  ///< 5%, 50% and 95%
  double below_one = 0;                  ///< the fraction of replicates with a value below 1
};

nlohmann::ordered_json json_of(const Statistics& found);

/// Returns the statistics of each of Record::numbers. They are transposed through a file beside
/// `scratch`, so that little memory is needed. `visit` is called for each record, in order.
std::vector<Statistics> summarise(StoreReader& store, std::size_t replicates,
                                  const fs::path& scratch,
                                  const std::function<void(std::size_t, const Record&)>& visit);

/// Returns Wilson's 95% interval for a probability whose observed frequency is `share`.
std::array<double, 2> interval_for(double share, std::size_t replicates);

inline double standard_error(double share, std::size_t replicates) {
  return std::sqrt(share * (1 - share) / static_cast<double>(replicates));
}

}  // namespace skerry::workflows
