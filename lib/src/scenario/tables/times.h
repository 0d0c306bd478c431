// When each row of a table is: from dates, from numbers, or from a year, a month and a day.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

struct Times {
  std::vector<double> values;  ///< [row] as times of the run; NaN where one is missing
  bool are_years = false;      ///< the table gives the year and no more
  bool has_zones = false;
  bool has_times_with_no_zone = false;
};

/// What a time is read for.
struct TimeRole {
  std::string name;    ///< in the account, such as "start"
  std::string naming;  ///< how the user names its column, with {} for that, as in "set Time = {}"
};

/// The plain headings that a column of times usually has.
const Row& time_headings();

/// Whether an unused column says when its row is, and not when the record was edited.
bool tells_when(const DataTable& table, std::size_t column);

/// From one column, with the time of day if that stands in another.
Times times_in(TableReader& reader, std::size_t column, const TimeRole& role);

/// From the column that `source` names, or from a formula of columns.
Times times_from(TableReader& reader, const Setting& source, const TimeRole& role);

/// From the columns with the usual headings; nothing if there are none. With `takes_any_dates`, the
/// only column of dates serves under any heading. Refuses a table in which several could be meant.
std::optional<Times> find_times(TableReader& reader, const TimeRole& role, bool takes_any_dates);

/// The length of a period is unknown if only one of its ends names a time zone, unless the scenario
/// says what its own is.
void require_known_zones(const TableReader& reader, const Times& from, const Times& to);

}  // namespace skerry::scenario
