// Parses dates from the band names of a raster stack.
#pragma once

#include "geo/band_dates.h"

namespace skerry::geo {

/// Reads the dates in names such as 2021, lc_2021, X2021.03.15, NDVI_20210315, rain_03_2021,
/// cover_15-03-2021, "March 2021" or MODIS's A2021074. The names are parsed together, since only
/// the differences between them distinguish a date from a version or a resolution.
BandDates dates_in_names(const std::vector<std::string>& texts);

}  // namespace skerry::geo
