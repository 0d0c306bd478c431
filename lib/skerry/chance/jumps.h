#pragma once

#include <skerry/chance/world.h>

namespace skerry::chance {

/// The jumps of whole animals within a span. Each makes a Poisson number of them, in rounds; a
/// round costs one convolution if any animal takes part.
void jump(const World& world, Herd& herd, const Span& span, Stream& stream);

}  // namespace skerry::chance
