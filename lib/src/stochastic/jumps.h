#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// Applies long-distance dispersal for a span. Each individual makes a Poisson number of jumps. All
/// first jumps are made together, then all second jumps, and so on, at one convolution per round.
void jump(const Environment& environment, Population& population, const Span& span,
          RandomStream& stream);

}  // namespace skerry::stochastic
