// From a layer's own coordinates to the map on which the island is meshed.
#pragma once

#include <skerry/geo/layer.h>

namespace skerry::geo {

/// Gives the layer a CRS if it declares none: `given`, or lon/lat where that is plausible.
/// With `prefer_degrees`, plausible lon/lat wins over `given`. Refuses if neither will do.
void settle_crs(Layer& layer, const std::optional<Crs>& given, bool prefer_degrees,
                const Notify& notify);

/// An equal-area projection, in kilometres, about the middle of a layer that has a CRS.
Crs map_around(const Layer& layer);

/// What the layer's polygons, or else its lines, enclose, repaired and on the map. There is one
/// region for each label, in the order of the file. With no map, coordinates stay as they are.
std::vector<std::pair<std::string, Region>> regions_on_map(Layer layer,
                                                           const std::optional<Crs>& map,
                                                           const Notify& notify);

/// The layer's lines and the outlines of its polygons, on the map.
std::vector<Line> lines_on_map(Layer layer, const std::optional<Crs>& map);

}  // namespace skerry::geo
