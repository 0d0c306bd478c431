// Parses a column of a table as dates.
#pragma once

#include "scenario/tables/data_table.h"
#include "support/dates.h"

namespace skerry::scenario {

/// The date in one cell. A period such as 2022-12-04/2022-12-06 is represented by its middle, and a
/// bare year by its 1 January.
struct CellDate {
  Date date;
  std::optional<TimeZone> zone = {};
  bool has_time_of_day = false;
};

/// Whether at least half of the column's first cells, not counting bare years, look like dates.
bool holds_dates(const DataTable& table, std::size_t column);

/// Whether the column's first value is a time of day, such as 22:10.
bool holds_times_of_day(const DataTable& table, std::size_t column);

/// Returns the date in each row, or nullopt where it is missing. Whether 03/04/2021 has the day
/// first is inferred from the other rows or, failing that, from the other columns. Throws
/// InputError if a date remains ambiguous.
std::vector<std::optional<CellDate>> dates_in(const DataTable& table, std::size_t column);

}  // namespace skerry::scenario
