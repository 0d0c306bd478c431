// Tables with a column of shapes as well-known text, as QGIS, GeoPandas and PostGIS write them.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// Whether the field starts like a geometry in WKT.
bool is_wkt(std::string_view field);

/// Parses one geometry and adds it to `feature`. An SRID prefix from PostGIS, as in
/// SRID=4326;POINT(1 2), is stored in `code`, and must match any code that is already there.
void add_wkt(const Setting& shape, Feature& feature, std::string& code);

/// Reads the shapes in the file's own coordinates. Returns nothing if no column holds WKT.
std::optional<Layer> read_wkt_table(std::string_view text, const LayerRequest& request);

}  // namespace skerry::geo
