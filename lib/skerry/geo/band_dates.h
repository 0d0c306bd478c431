// When the bands of a stack hold, as far as their names tell.
#pragma once

#include <skerry/support/calendar.h>

#include <vector>

namespace skerry::geo {

/// From a name such as 2021, lc_2021, X2021.03.15, NDVI_20210315, "March 2021" or MODIS's A2021074.
std::optional<Date> date_in_name(const std::string& name);

/// The month of each band, from 0, if twelve names each have another, by name or by number.
/// Otherwise empty.
std::vector<int> months_in_names(const std::vector<std::string>& names);

}  // namespace skerry::geo
