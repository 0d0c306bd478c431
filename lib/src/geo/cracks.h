#pragma once

#include "geo/geometry.h"

#include <cstdint>

namespace skerry::geo {

/// Points in the water between two shores that run within `width` of one another for `length` or
/// more, as those of parcels do that were drawn one by one. Outer rings must be anticlockwise. One
/// of the two must belong to the first `kept` islands; and with `between_islands`, the other to
/// another island.
std::vector<Point> cracks_in(const std::vector<Polygon>& land, double width, double length,
                             std::size_t kept = SIZE_MAX, bool between_islands = false);

/// With all gaps under `width` closed. A little more is taken off than was put on, so that parts
/// which touch at a point stay apart.
Region without_cracks(const Region& region, double width);

}  // namespace skerry::geo
