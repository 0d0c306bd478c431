// Cleans the land of features that are too small to mesh, and makes coastal bands.
#pragma once

#include <skerry/support/error.h>
#include "geo/geometry.h"

namespace skerry::geo {

/// Returns the islands of `land`, largest first. Removes and reports islets and ponds smaller than
/// cell_size² / 8, each kind up to 0.3% of the land's area. Separates parts that touch at a point,
/// since no animal crosses a point. Appends the positions of these repairs to `repairs`.
std::vector<Polygon> meshable_land(const Region& land, double cell_size,
                                   std::vector<Point>& repairs, const Notify& notify);

/// A region that covers the land within `width` of the sea, and extends offshore. Lakes are not
/// sea.
Region coastal_band(const std::vector<Polygon>& land, double width, double cell_size);

}  // namespace skerry::geo
