// Reads outlines, or the points of a zone, from a text table with one point in each row.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// Whether it is delimited text, judged by the extension.
bool is_table(const fs::path& file);

/// The coordinate system in the .prj file beside a table, if any. A projected system is ignored if
/// the table is in degrees, since it then describes other columns or a Shapefile.
std::optional<Crs> crs_of_table(const fs::path& file, bool is_in_degrees);

/// Parses the table. The points stay in the file's own coordinates.
Layer read_point_list(std::string_view text, const LayerRequest& request, const Notify& notify);

}  // namespace skerry::geo
