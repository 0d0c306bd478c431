// From a layer's own coordinates to the map on which the island is meshed.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

struct MapAround {
  Crs crs;       ///< equal-area, in kilometres
  double reach;  ///< km on the ground, to the farthest vertex
};

/// Chooses a map projection centred on a layer, which must have a CRS. The map is on WGS 84, or on
/// the layer's own datum if the shift between the two is unknown.
MapAround map_around(const Layer& layer);

/// The relative error in distances on such a map, `reach` km from its centre.
double stretch_at(double reach);

/// The area that the layer's polygons (or else its lines) enclose, repaired and projected to `map`.
/// There is one region for each label, in the order of the file. With no map, nothing is projected.
std::vector<std::pair<std::string, Region>> regions_on_map(Layer layer,
                                                           const std::optional<Crs>& map,
                                                           const Notify& notify);

/// The buffer of the given radius around the layer's points, lines and polygons, on the map.
Region surroundings_on_map(Layer layer, const std::optional<Crs>& map, double radius);

/// The layer's lines and the outlines of its polygons, on the map.
std::vector<Line> lines_on_map(Layer layer, const std::optional<Crs>& map);

}  // namespace skerry::geo
