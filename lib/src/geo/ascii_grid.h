// ESRI's ASCII grids. GDAL reads "1,5" and a grid that lacks values without complaint, and skips
// rows that start with nan; so Skerry reads them itself.
#pragma once

#include "geo/raster_file.h"

namespace skerry::geo {

/// Judged by the content.
bool is_ascii_grid(const fs::path& file);

RawBand read_ascii_grid(const fs::path& file, const ChooseWindow& choose, const Notify& notify);

}  // namespace skerry::geo
