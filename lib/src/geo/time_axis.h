// The dates of a stack's bands, from an axis of the CF conventions.
#pragma once

#include "geo/band_dates.h"
#include "geo/cf_time.h"

namespace skerry::geo {

/// The axis along which the bands run. It need not be one of time.
struct BandAxis {
  std::string name;
  std::vector<double> values = {};  ///< one for each band; empty if they are no numbers
  CfTimeUnits units = {};
  bool is_marked_as_time = false;   ///< by its attribute axis or standard_name
  std::vector<double> bounds = {};  ///< two for each band, if the file has them
  bool has_climatology = false;     ///< the attribute of that name, which then gives the bounds
  std::string cell_methods = {};    ///< of the variable, such as "time: mean"
};

/// Nothing if the axis tells nothing of time.
std::optional<BandDates> dates_on_axis(const BandAxis& axis, std::size_t count);

}  // namespace skerry::geo
