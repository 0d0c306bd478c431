// A kernel as a sum of Gaussian bells. A bell is the product of one along each axis, which is what
// makes it cheap.
#pragma once

#include "scenario/run_config.h"

namespace skerry::solver {

struct GaussianComponent {
  double weight;
  double deviation;  ///< along one axis
};

/// The narrowest first. Their weights add up to 1.
std::vector<GaussianComponent> gaussians_of(const scenario::Jump& jump, int dimension);

/// The mean of exp(s x) over the jumps, with x their length along one axis. For a wave of the
/// wavenumber k, `s_squared` is -k².
double mean_exponential(const scenario::Jump& jump, int dimension, double s_squared);

/// The mean of x².
double variance_of(const scenario::Jump& jump, int dimension);

}  // namespace skerry::solver
