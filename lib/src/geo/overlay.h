// Cutting the land into zones.
#pragma once

#include "geo/geometry.h"
#include "geo/planar_map.h"

namespace skerry::geo {

struct Overlay {
  PlanarMap map;
  double snap_distance = 0;  ///< the smallest that was used for any zone
  int slivers = 0;           ///< pieces of zones too small to mesh, given to a neighbour
  double sliver_area = 0;
};

/// Divides the land among `zones`. Land in none gets the index zones.size(); where zones overlap,
/// the earlier wins. A boundary within an eighth of a cell of the shore, or of an earlier zone's
/// boundary, is snapped onto it. A narrow zone has a smaller snap distance, to keep its width.
Overlay overlay(const std::vector<Polygon>& land, const std::vector<Region>& zones,
                double cell_size);

}  // namespace skerry::geo
