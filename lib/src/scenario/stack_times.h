// When each band of a stack of rasters holds in a run.
#pragma once

#include "geo/band_dates.h"
#include "support/diagnostics.h"

namespace skerry::scenario {

/// What follows `by` in a scenario.
struct StackRule {
  int months = 1;  ///< that each band stands for; 0 for `by date`
  std::optional<std::string> from = {};
  bool is_repeated = false;
};

struct StackTimes {
  std::vector<int> bands;  ///< in the order of time, counted from 0 as in the file; one may recur
  /// When each of them starts to hold. Unless they repeat, the end of the last one follows.
  std::vector<double> times = {};
  std::optional<double> period = {};  ///< after which they repeat
  Diagnostics notes = {};
};

/// For a run from 0 to `end`. Refuses bands whose times it would have to guess.
StackTimes stack_times(const geo::BandDates& dates, const StackRule& rule, const Calendar& calendar,
                       double end, const Place& place);

}  // namespace skerry::scenario
