// Traces a raster into polygons, so that it can be used in place of a vector file.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// Whether the path has the form FILE@VALUES, and is not itself the name of a file.
bool names_raster_values(const fs::path& file);

/// The outline of the pixels that have data, or the VALUES of FILE@VALUES. The request's layer
/// names a band or a variable.
Layer read_raster_outline(const LayerRequest& request, const Notify& notify);

}  // namespace skerry::geo
