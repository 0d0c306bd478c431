#pragma once

#include <skerry/support/calendar.h>

#include <vector>

class GDALDataset;

namespace skerry::geo {

/// One for each band: from NetCDF's time axis, or from a name such as 2021-03-15 or R's
/// X2021.03.15.
std::vector<std::optional<Date>> band_dates(GDALDataset& dataset);

}  // namespace skerry::geo
