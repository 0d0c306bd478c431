// Reads the time of each row of a table, from dates, from numbers, or from separate columns for the
// year, month and day.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

struct Times {
  std::vector<double> values;  ///< the simulation time of each row; NaN where it is missing
  bool are_years = false;      ///< the table gives only the year
  bool has_zones = false;
  bool has_times_with_no_zone = false;
};

/// The purpose of a column of times, for use in notes and error messages.
struct TimeRole {
  std::string name;    ///< the role's name in the reader's note, such as "start"
  std::string naming;  ///< the setting that names the column, with {} for it: "set Time = {}"
};

/// The usual headings of a column of times, in the form that plain_heading() returns.
const Row& time_headings();

/// Whether an unused column seems to give the date of its row, as opposed to, say, the date on
/// which the record was edited.
bool tells_when(const DataTable& table, std::size_t column);

/// Reads the times from one column, adding the time of day if another column holds it.
Times times_in(TableReader& reader, std::size_t column, const TimeRole& role);

/// Reads the times from the column that `source` names, or from a formula of the columns.
Times times_from(TableReader& reader, const Setting& source, const TimeRole& role);

/// Reads the times from the columns with the usual headings, or returns nullopt if there are none.
/// With `takes_any_dates`, a sole column of dates is used whatever its heading. Throws InputError
/// if several columns could be meant.
std::optional<Times> find_times(TableReader& reader, const TimeRole& role, bool takes_any_dates);

/// Throws InputError if some of the times name a time zone and others do not, since the lengths of
/// the periods are then unknown. This is allowed if the scenario states its own time zone.
void require_known_zones(const TableReader& reader, const Times& from, const Times& to);

}  // namespace skerry::scenario
