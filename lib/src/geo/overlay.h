// Cutting the land into zones.
#pragma once

#include "geo/geometry.h"
#include "geo/planar_map.h"

namespace skerry::geo {

struct Overlay {
  PlanarMap map;
  double snap_distance = 0;  ///< the least that was used
  int slivers = 0;           ///< pieces of zones too small to mesh, given to a neighbour
  double sliver_area = 0;
};

/// Land in none of `zones` gets the number zones.size(); where zones overlap, the earlier wins.
/// A boundary that runs within an eighth of a cell of the shore, or of an earlier zone's boundary,
/// is moved onto it. A zone narrower than that keeps its width.
Overlay overlay(const std::vector<Polygon>& land, const std::vector<Region>& zones,
                double cell_size);

}  // namespace skerry::geo
