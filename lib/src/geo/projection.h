// From a layer's own coordinates to the map on which the island is meshed.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

struct MapAround {
  Crs crs;       ///< equal-area, in kilometres
  double reach;  ///< km on the ground, to the farthest vertex
};

/// About the middle of a layer that has a CRS. It is on WGS 84, or on the layer's own datum if the
/// shift between the two is unknown.
MapAround map_around(const Layer& layer);

/// The share by which such a map stretches distances, `reach` km from its middle.
double stretch_at(double reach);

/// What the layer's polygons, or else its lines, enclose, repaired and on the map. There is one
/// region for each label, in the order of the file. With no map, coordinates stay as they are.
std::vector<std::pair<std::string, Region>> regions_on_map(Layer layer,
                                                           const std::optional<Crs>& map,
                                                           const Notify& notify);

/// All that is within `radius` of the layer's points, lines and polygons.
Region surroundings_on_map(Layer layer, const std::optional<Crs>& map, double radius);

/// The layer's lines and the outlines of its polygons, on the map.
std::vector<Line> lines_on_map(Layer layer, const std::optional<Crs>& map);

}  // namespace skerry::geo
