// Outlines typed or exported as a table, one point to a row.
#pragma once

#include <skerry/geo/layer.h>

namespace skerry::geo {

/// Judged by the extension.
bool is_point_list(const fs::path& file);

Layer read_point_list(const LayerRequest& request, const Notify& notify);

}  // namespace skerry::geo
