// Finds and closes cracks: the hairline gaps between adjacent polygons that were digitised apart.
#pragma once

#include "geo/geometry.h"

#include <cstdint>

namespace skerry::geo {

/// Returns points inside cracks: places where two shores run within `width` of each other for at
/// least `length`. Outer rings must be anticlockwise. One of the two shores must belong to the
/// first `kept` islands. With `between_islands`, the shores must be those of different islands.
std::vector<Point> cracks_in(const std::vector<Polygon>& land, double width, double length,
                             std::size_t kept = SIZE_MAX, bool between_islands = false);

/// Closes all gaps narrower than `width`, by buffering outwards and then inwards. The inward buffer
/// is slightly larger, so that parts which touch at a point stay separate.
Region without_cracks(const Region& region, double width);

}  // namespace skerry::geo
