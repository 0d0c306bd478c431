#pragma once

#include "geo/planar_map.h"

#include <functional>

namespace skerry::geo {

/// Brings the edges to about the local cell size. Short edges collapse to the point that keeps
/// the area on either side. No collapse carries a line across another, so islands stay separate
/// and isthmuses whole; none makes narrow land much narrower, or a sharp cape sharper.
/// Junctions of zones merge only when they are closer than `junction_distance`.
PlanarMap simplify(PlanarMap map, const std::function<double(Point)>& cell_size,
                   double junction_distance);

}  // namespace skerry::geo
