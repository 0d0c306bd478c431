// When the bands of a stack hold, as far as their file tells.
#pragma once

#include "support/calendar.h"

#include <string>
#include <vector>

namespace skerry::geo {

/// Each list is in the order of the file's bands, or empty if the file does not tell.
struct BandDates {
  std::size_t count = 0;
  std::vector<Date> starts = {};
  std::vector<Date> ends = {};
  /// From 0 for January, if twelve bands with no dates are marked as the twelve months.
  std::vector<int> months = {};
  bool months_are_certain = false;  ///< and not numbers that may only count the bands
  bool is_climatology = false;      ///< the dates stand for those days of every year
  int axes = 1;                     ///< along which the bands run: 2 for time and depth
  std::string note = {};            ///< on how the dates were understood
  std::string fault = {};           ///< why the dates that the file has cannot be read
};

std::chrono::year_month_day day_of(Date date);

/// Whether the numbers are 0 to 11, in any order.
bool are_twelve_months(std::vector<int> months);

/// For dates with no bounds. If all stand at the end of a month, or all in the middle of one, they
/// are the stamps of periods, whose starts and ends they then become. A period may be up to
/// `longest` months long.
void find_stamped_periods(BandDates& bands, int longest);

}  // namespace skerry::geo
