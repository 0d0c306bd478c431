// How a trap fills, if animals arrive at it as a Poisson process.
#pragma once

namespace skerry::solver {

/// Returns the mean over a span of the probability that a trap holds fewer than `capacity` animals,
/// and that nothing else has closed it since the span began. `load` is the expected number of
/// arrivals before the span, `arrivals` that within it, and `closings` that of other closings.
double mean_open(double capacity, double load, double arrivals, double closings);

}  // namespace skerry::solver
