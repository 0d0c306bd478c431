// The dates of a raster stack's bands, from a coordinate axis that follows the CF conventions.
#pragma once

#include "geo/band_dates.h"
#include "geo/cf_time.h"

namespace skerry::geo {

/// The axis along which the bands run. It need not be a time axis.
struct BandAxis {
  std::string name;
  std::vector<double> values = {};  ///< one for each band; empty if not numeric
  CfTimeUnits units = {};
  bool is_marked_as_time = false;   ///< by the attribute `axis` or `standard_name`
  std::vector<double> bounds = {};  ///< two for each band, if the file has them
  bool has_climatology = false;     ///< has a `climatology` attribute, which names the bounds
  std::string cell_methods = {};    ///< of the variable, such as "time: mean"
};

/// The dates of `count` bands along the axis, or nothing if the axis says nothing about time.
std::optional<BandDates> dates_on_axis(const BandAxis& axis, std::size_t count);

}  // namespace skerry::geo
