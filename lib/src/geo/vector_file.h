// Shapes in the formats that GDAL reads for us.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// One for each layer that was asked for. Nothing if the file is a raster.
std::optional<std::vector<Layer>> read_vector_file(const LayerRequest& request,
                                                   const Notify& notify);

}  // namespace skerry::geo
