// Outlines and the points of a zone, typed or exported as a table with one point to a row.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// Whether it is delimited text, judged by the extension.
bool is_table(const fs::path& file);

/// The system of a table's coordinates, as far as a .prj file beside it says. Longitudes and
/// latitudes take no projected one, which belongs to other columns or to a Shapefile.
std::optional<Crs> crs_of_table(const fs::path& file, bool is_in_degrees);

/// In the file's own coordinates.
Layer read_point_list(std::string_view text, const LayerRequest& request, const Notify& notify);

}  // namespace skerry::geo
