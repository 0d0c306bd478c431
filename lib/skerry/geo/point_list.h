// Outlines and sites typed or exported as a table, one point to a row.
#pragma once

#include <skerry/geo/layer.h>
#include <skerry/support/csv.h>

namespace skerry::geo {

/// Judged by the extension.
bool is_table(const fs::path& file);

/// Whether a header has a column for each coordinate.
bool names_coordinates(const Row& header);

/// In the file's own coordinates.
Layer read_point_list(const std::vector<TextRow>& rows, const LayerRequest& request,
                      const Notify& notify);

}  // namespace skerry::geo
