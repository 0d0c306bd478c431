// Choosing the land that can be meshed.
#pragma once

#include <skerry/support/error.h>
#include "geo/geometry.h"

namespace skerry::geo {

/// The islands of `land`, the largest first. The places of repairs are added to `repairs`.
/// Islets and ponds under an eighth of a square cell go, up to 0.3% of the land each, and are
/// reported. Parts that touch at a point are parted, since no animal crosses a point.
std::vector<Polygon> meshable_land(const Region& land, double cell_size,
                                   std::vector<Point>& repairs, const Notify& notify);

/// All that lies within `width` of the sea. Lakes are not sea.
Region coastal_band(const std::vector<Polygon>& land, double width, double cell_size);

}  // namespace skerry::geo
