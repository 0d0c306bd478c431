// Times as the CF conventions count them (their section 4.4).
#pragma once

#include "support/calendar.h"

#include <vector>

namespace skerry::geo {

/// A moment in the calendar of a file, whose months need not have their true lengths.
struct CfDate {
  int year = 0;
  int month = 1;
  double day = 0;  ///< since the month began
  int days_in_month = 31;

  /// The day of the same name in the Gregorian calendar. A month that has too many days for that,
  /// or too few and is not February, is spread evenly over the true month.
  [[nodiscard]] Date date() const;
};

struct CfTimeUnits {
  /// Such as "days since 1970-01-01", "day as %Y%m%d.%f", or "year" for decimal years.
  std::string units;
  std::string calendar = {};  ///< empty for the standard one
  bool is_single_precision = false;
};

/// Throws InputError, which quotes the units, the calendar or the count that cannot be read.
std::vector<CfDate> cf_dates(const std::vector<double>& counts, const CfTimeUnits& units);

}  // namespace skerry::geo
