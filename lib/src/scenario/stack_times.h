// Finds the time interval of the run in which each band of a raster stack applies.
#pragma once

#include "geo/band_dates.h"
#include "support/diagnostics.h"

namespace skerry::scenario {

/// What follows `by` in a scenario.
struct StackRule {
  int months = 1;  ///< the months that each band covers; 0 for `by date`
  std::optional<std::string> from = {};
  bool is_repeated = false;
};

struct StackTimes {
  std::vector<int> bands;  ///< 0-based indices in order of time; a band may recur
  /// The start time of each band. Unless they repeat, the end time of the last is appended.
  std::vector<double> times = {};
  std::optional<double> period = {};  ///< set if the bands repeat
  Diagnostics notes = {};
};

/// Returns the band times for a run from 0 to `end`. Refuses bands whose times are ambiguous.
StackTimes stack_times(const geo::BandDates& dates, const StackRule& rule, const Calendar& calendar,
                       double end, const Place& place);

}  // namespace skerry::scenario
