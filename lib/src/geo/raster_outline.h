// A raster in the place of polygons.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// Whether this is no file's own name, but FILE@VALUES.
bool names_raster_values(const fs::path& file);

/// The outline of the pixels with data, or with those values. The request's layer is a band or a
/// variable.
Layer read_raster_outline(const LayerRequest& request, const Notify& notify);

}  // namespace skerry::geo
