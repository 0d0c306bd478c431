// A raster whose bands follow each other in time.
#pragma once

#include "geo/band_dates.h"
#include "geo/raster_file.h"

namespace skerry::geo {

/// Reads the dates of the bands, without reading any pixels.
BandDates read_band_dates(RasterRequest request);

}  // namespace skerry::geo
