// Tables with a column of shapes as well-known text, as QGIS, GeoPandas and PostGIS write them.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// Judged by how the field starts.
bool is_wkt(std::string_view field);

/// Adds one shape to `feature`. PostGIS puts the system first, as in SRID=4326;POINT(1 2). That
/// goes to `code`, and must agree with what is there.
void add_wkt(const Setting& shape, Feature& feature, std::string& code);

/// In the file's own coordinates. Nothing if the table has no such column.
std::optional<Layer> read_wkt_table(std::string_view text, const LayerRequest& request);

}  // namespace skerry::geo
