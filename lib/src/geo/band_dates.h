// The dates of the bands of a raster stack (a time series), as far as its file gives them.
#pragma once

#include "support/calendar.h"

#include <string>
#include <vector>

namespace skerry::geo {

/// Each list is in the order of the file's bands, or empty if the file does not give it.
struct BandDates {
  std::size_t count = 0;
  std::vector<Date> starts = {};
  std::vector<Date> ends = {};
  /// Each band's month (0 for January), if twelve undated bands are labelled as the twelve months.
  std::vector<int> months = {};
  bool months_are_certain = false;  ///< false if the labels may just be band numbers
  bool is_climatology = false;      ///< the dates recur in every year
  int axes = 1;                     ///< number of non-grid axes: 2 for time and depth
  std::string note = {};            ///< tells the user how the dates were interpreted
  std::string fault = {};           ///< why the file's dates cannot be read, if so
};

std::chrono::year_month_day day_of(Date date);

/// Whether the numbers are 0 to 11, in any order.
bool are_twelve_months(std::vector<int> months);

/// Infers periods from time stamps that have no bounds. If all dates fall at the end of a month, or
/// all in the middle of one, each is taken to label a period of at most `longest` months, and
/// `starts` and `ends` are set to the limits of those periods.
void find_stamped_periods(BandDates& bands, int longest);

}  // namespace skerry::geo
