#pragma once

#include <skerry/geo/geometry.h>

namespace skerry::geo {

/// Points in the water between two shores that run within `width` of one another for `length` or
/// more, as those of parcels do that were drawn one by one. Outer rings must be anticlockwise. With
/// `between_islands`, both shores of an inlet do not count.
std::vector<Point> cracks_in(const std::vector<Polygon>& land, double width, double length,
                             bool between_islands = false);

}  // namespace skerry::geo
