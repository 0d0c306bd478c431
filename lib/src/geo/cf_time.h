// Decodes time coordinates by the CF (Climate and Forecast) conventions, section 4.4.
#pragma once

#include "support/calendar.h"

#include <vector>

namespace skerry::geo {

/// A moment in the calendar of a file, whose months need not have their true lengths.
struct CfDate {
  int year = 0;
  int month = 1;
  double day = 0;  ///< days since the start of the month
  int days_in_month = 31;

  /// The same year, month and day in the Gregorian calendar. A month that is longer than the
  /// Gregorian one, or shorter and not February, is scaled linearly to the Gregorian length.
  [[nodiscard]] Date date() const;
};

struct CfTimeUnits {
  /// Such as "days since 1970-01-01", "day as %Y%m%d.%f", or "year" for decimal years.
  std::string units;
  std::string calendar = {};  ///< empty for the standard one
  bool is_single_precision = false;
};

/// Converts time values to dates. Throws InputError quoting any unreadable units, calendar or
/// value.
std::vector<CfDate> cf_dates(const std::vector<double>& counts, const CfTimeUnits& units);

}  // namespace skerry::geo
