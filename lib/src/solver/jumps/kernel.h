// A dispersal kernel as a mixture of Gaussian components. Each component is separable along the
// axes, which makes its convolution cheap.
#pragma once

#include "scenario/run_config.h"

namespace skerry::solver {

struct GaussianComponent {
  double weight;
  double deviation;  ///< standard deviation along one axis
};

/// Returns the kernel's components, the narrowest first. Their weights add up to 1.
std::vector<GaussianComponent> gaussians_of(const scenario::Jump& jump, int dimension);

/// Returns the moment-generating function E[exp(s x)], where x is a jump's displacement along one
/// axis. For the Fourier transform at the wavenumber k, pass `s_squared` = -k².
double mean_exponential(const scenario::Jump& jump, int dimension, double s_squared);

/// Returns E[x²], the variance of a jump along one axis.
double variance_of(const scenario::Jump& jump, int dimension);

}  // namespace skerry::solver
