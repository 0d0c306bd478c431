// Reads vector files through GDAL.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// Returns one Layer for each layer requested, or nothing if the file is a raster.
std::optional<std::vector<Layer>> read_vector_file(const LayerRequest& request,
                                                   const Notify& notify);

}  // namespace skerry::geo
