// Reads ESRI ASCII grids without GDAL, which accepts "1,5" or a grid with too few values without
// complaint, and skips rows that start with nan.
#pragma once

#include "geo/raster_file.h"

namespace skerry::geo {

/// Whether the file starts with the header of an ASCII grid. Its extension is ignored.
bool is_ascii_grid(const fs::path& file);

RawBand read_ascii_grid(const fs::path& file, const ChooseWindow& choose, const Notify& notify);

}  // namespace skerry::geo
