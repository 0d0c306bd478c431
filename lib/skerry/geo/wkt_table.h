// Tables with a column of shapes as well-known text, as QGIS, GeoPandas and PostGIS write them.
#pragma once

#include <skerry/geo/layer.h>
#include <skerry/support/csv.h>

namespace skerry::geo {

/// In the file's own coordinates. Nothing if the table has no such column.
std::optional<Layer> read_wkt_table(const std::vector<TextRow>& rows, const LayerRequest& request);

}  // namespace skerry::geo
