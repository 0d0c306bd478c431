// The dates in a column of text.
#pragma once

#include "scenario/tables/data_table.h"
#include "support/dates.h"

namespace skerry::scenario {

/// One cell's date. A period such as 2022-12-04/2022-12-06 stands as its middle, and a bare year as
/// its first of January.
struct CellDate {
  Date date;
  std::optional<TimeZone> zone = {};
  bool has_time_of_day = false;
};

/// Whether most of its first cells have the form of a date.
bool holds_dates(const DataTable& table, std::size_t column);

/// Whether its first cells are times of day, such as 22:10.
bool holds_times_of_day(const DataTable& table, std::size_t column);

/// [row], with nothing where one is missing. Whether 03/04/2021 has the day first is read off the
/// other rows, and then off the other columns. Refuses what could be read in two ways.
std::vector<std::optional<CellDate>> dates_in(const DataTable& table, std::size_t column);

}  // namespace skerry::scenario
