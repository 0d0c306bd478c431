// Simplifies shores and zone boundaries by area-preserving edge collapse.
#pragma once

#include "geo/planar_map.h"

#include <functional>

namespace skerry::geo {

/// Brings the edge lengths to about the local cell size. A short edge collapses to a point that
/// preserves the area on each side. No collapse moves a line across another, so islands stay
/// separate and isthmuses whole. Nor does it make narrow land much narrower, or a sharp cape
/// sharper. Junctions of zones merge only if they are closer than `junction_distance`.
PlanarMap simplify(PlanarMap map, const std::function<double(Point)>& cell_size,
                   double junction_distance);

}  // namespace skerry::geo
