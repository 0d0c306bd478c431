#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// The jumps of individuals within a span. Each makes a Poisson number of them, in rounds; a
/// round costs one convolution if any animal takes part.
void jump(const Environment& environment, Population& population, const Span& span,
          RandomStream& stream);

}  // namespace skerry::stochastic
