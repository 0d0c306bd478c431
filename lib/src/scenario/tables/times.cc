#include "scenario/tables/times.h"

#include "formula/parser.h"
#include "scenario/tables/dates_in_columns.h"
#include "scenario/tables/numbers.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

const Row year_headings = {"year", "yr", "years"};
const Row month_headings = {"month", "mon", "mo", "mm"};
const Row day_headings = {"day", "dd", "dy", "dayofmonth"};
const Row day_of_year_headings = {"doy",       "dayofyear", "yday", "jday",
                                  "julianday", "julian",    "jd",   "ordinal"};
const Row date_headings = {"time", "date", "eventdate", "eventstart", "datetime", "timestamp"};

Calendar& calendar_of(const TableReader& reader) { return reader.scenario().statement.calendar; }

std::string naming(const TimeRole& role, const std::string& source) {
  return "`" + fmt::format(fmt::runtime(role.naming), source) + "`";
}

/// Whether at least one value is not NaN, and all such values lie in [least, most).
bool lie_within(const std::vector<double>& values, double least, double most) {
  return !std::ranges::all_of(values, [](double value) { return std::isnan(value); }) &&
         std::ranges::none_of(values, [&](double value) { return value < least || value >= most; });
}

std::size_t first_value(const std::vector<double>& values) {
  return std::ranges::find_if(values, [](double value) { return !std::isnan(value); }) -
         values.begin();
}

/// Converts numbers such as 2021 from calendar years to simulation times, and returns whether it
/// did. The scenario must have a Start. The numbers count as calendar years if they all lie beyond
/// the End, or if they are called years in a run that has another unit of time.
bool convert_calendar_years(std::vector<double>& times, bool are_called_years,
                            const Scenario& scenario) {
  const Calendar& calendar = scenario.statement.calendar;
  const bool are_no_times =
      (are_called_years && calendar.year() != 1) ||
      lie_within(times, std::nextafter(scenario.config.time.end, HUGE_VAL), HUGE_VAL);
  if (!calendar.start() || !are_no_times || !lie_within(times, 1000, 3000)) return false;
  for (double& time : times) time = std::isnan(time) ? time : calendar.time_of_year(time);
  return true;
}

/// Parses a time of day such as 22:10 or, if `may_lack_colon`, 2210.
std::optional<std::chrono::seconds> time_of_day_in(std::string_view cell, bool may_lack_colon) {
  std::string text(cell);
  if (may_lack_colon && text.size() > 2 && text.find(':') == std::string::npos)
    text.insert(text.size() - 2, ":");
  return to_time_of_day(text);
}

/// Returns the column of times of day that belongs to the column `dates`. For example, `start_time`
/// belongs to `start_date`, and `time` to `date`.
std::optional<std::size_t> time_of_day_for(const TableReader& reader, std::size_t dates) {
  const auto subject = [&](std::size_t column) {
    Row words = words_of(reader.heading(column));
    std::erase_if(words, [](const std::string& word) { return word == "date" || word == "time"; });
    return words;
  };
  for (const std::size_t column : reader.unused()) {
    const bool is_partner = subject(column) == subject(dates);
    const bool may_lack_colon =
        is_partner && !subject(column).empty() && has_word(reader.heading(column), {"time"});
    if ((is_partner || subject(column).empty()) &&
        time_of_day_in(reader.table().sample(column).front(), may_lack_colon))
      return column;
  }
  return std::nullopt;
}

/// Returns the column of time zones, if any. It applies to all of the table's columns of dates.
std::optional<std::size_t> column_of_zones(TableReader& reader) {
  const Row headings = {"timezone", "tz", "utcoffset", "gmtoffset", "zoneoffset"};
  for (std::size_t column = 0; column < reader.table().header().size(); ++column) {
    if (std::ranges::count(headings, plain_heading(reader.heading(column))) > 0 &&
        !reader.is_ignored(column) && !reader.table().sample(column).empty())
      return reader.use(column, "time zone");
  }
  return std::nullopt;
}

TimeZone zone_in(const Setting& cell) {
  if (const auto hours = to_decimal(cell.value); hours && std::abs(*hours) <= 14)
    return TimeZone(std::lround(60 * *hours));
  if (const auto zone = to_time_zone(cell.value)) return *zone;
  refuse(
      cell.place,
      quote(cell.value) +
          " is no time zone that Skerry knows. Give the hours from UTC, as in +12:00; or, if all "
          "the scenario's dates are on one clock, name this column in Ignore.");
}

Times times_of_dates(TableReader& reader, std::size_t column, const TimeRole& role) {
  const DataTable& table = reader.table();
  Calendar& calendar = calendar_of(reader);
  const std::optional<std::size_t> clock = time_of_day_for(reader, column);
  if (clock) reader.use(*clock, role.name);
  const std::optional<std::size_t> zones = column_of_zones(reader);
  const bool is_in_utc = has_word(reader.heading(column), {"utc", "gmt"});
  Times times;
  for (std::optional<CellDate>& cell : dates_in(table, column)) {
    const std::size_t row = times.values.size();
    // A spreadsheet writes a plain date as midnight, so add the time of day to such dates.
    if (cell && clock && cell->date == std::chrono::floor<std::chrono::days>(cell->date) &&
        !is_missing(table.cell(row, *clock))) {
      const auto time_of_day = time_of_day_in(table.cell(row, *clock), true);
      if (!time_of_day)
        refuse(table.setting(row, *clock).place, "this is no time of day. Write it as in 22:10.");
      cell->date += *time_of_day;
      cell->has_time_of_day = true;
    }
    if (cell && cell->has_time_of_day && !cell->zone && (is_in_utc || zones))
      cell->zone = is_in_utc ? TimeZone(0) : zone_in(table.setting(row, *zones));
    if (cell && cell->zone) calendar.adopt_zone(*cell->zone);
    times.has_zones = times.has_zones || (cell && cell->zone);
    times.has_times_with_no_zone =
        times.has_times_with_no_zone || (cell && cell->has_time_of_day && !cell->zone);
    times.values.push_back(
        cell ? calendar.time_of(calendar.local(cell->date, cell->zone), table.place(row)) : NAN);
  }
  return times;
}

/// Throws InputError if the column may hold partial dates such as 15.03, 3.2021 or 2021.03, which
/// cannot be told from numbers.
void refuse_dates_of_two_parts(const DataTable& table, std::size_t column) {
  const auto may_be_date = [](std::string_view cell) {
    const Row parts = split(cell, ".");
    return parts.size() == 2 && parts[1].size() > 1 &&
           (to_date(parts[0] + "/" + parts[1]) ||
            parse_date(parts[0] + "." + parts[1] + ".2000").value_or(WrittenDate()).day_first);
  };
  const std::vector<std::string_view> cells = table.sample(column);
  if (cells.empty() || !std::ranges::all_of(cells, may_be_date)) return;
  refuse(table.source(),
         fmt::format(
             "{} in the column {} may be a number or a part of a date. Write dates in full, as in "
             "2021-03-15; or name the column `time`.",
             quote(cells.front()), quote(table.header()[column])));
}

/// Converts numbers such as 20211120 from dates to simulation times, and returns whether it did.
bool convert_compact_dates(std::vector<double>& times, const DataTable& table,
                           const Calendar& calendar) {
  if (!lie_within(times, 18000101, 22001232)) return false;
  std::vector<double> converted;
  for (const double time : times) {
    const int digits = std::isnan(time) ? 0 : static_cast<int>(time);
    const auto date = date_of(digits / 10000, digits / 100 % 100, digits % 100);
    if (!std::isnan(time) && (!date || digits != time)) return false;
    converted.push_back(date ? calendar.time_of(*date, table.place(converted.size())) : NAN);
  }
  times = converted;
  return true;
}

Times times_of_numbers(TableReader& reader, std::size_t column, const TimeRole& role) {
  const DataTable& table = reader.table();
  const Scenario& scenario = reader.scenario();
  const Calendar& calendar = calendar_of(reader);
  const std::string& heading = reader.heading(column);
  const bool is_called_year = has_word(heading, year_headings);
  const bool is_called_date = has_word(heading, {"date"});
  if (is_called_date && calendar.start()) refuse_dates_of_two_parts(table, column);
  Times times{numbers_in(table, column), is_called_year};
  std::vector<double>& values = times.values;
  if (convert_calendar_years(values, is_called_year || is_called_date, scenario)) return times;
  const bool are_beyond_run =
      lie_within(values, std::nextafter(scenario.config.time.end, HUGE_VAL), HUGE_VAL);
  if (are_beyond_run && convert_compact_dates(values, table, calendar)) return times;
  if (calendar.start() && are_beyond_run && lie_within(values, 20'000, 80'000)) {
    const Setting cell = table.setting(first_value(values), column);
    refuse(cell.place, quote(cell.value) +
                           " looks like a spreadsheet's serial number for a date, which Excel may "
                           "count from 1900 or from 1904. Format the column as dates, such as "
                           "2021-03-15, and save it again.");
  }
  const std::optional<Unit> unit = unit_of(table, column);
  if (!calendar.knows_unit() || !unit || unit->quantity != Unit::Of::time) return times;
  const double in_a_unit = 365.25 / calendar.year() / unit->size;
  if (std::abs(in_a_unit - 1) < 1e-9) return times;
  // Only years are converted. A column of days, say, could hold days of the month, of the year or
  // of the study.
  if (!is_called_year)
    refuse(table.source(),
           fmt::format(
               "the column {} is not in the run's unit of time. If it counts from the start "
               "of the run, write {}; otherwise give dates.",
               quote(heading),
               naming(role, fmt::format("{} / {:.10g}", reader.variables()[column], in_a_unit))));
  for (double& value : values) value /= in_a_unit;
  return times;
}

/// Returns each row's month, with 1 for January. The column may hold numbers or names.
std::vector<double> months_in(const DataTable& table, std::size_t column) {
  if (to_decimal(table.sample(column).front())) return numbers_in(table, column);
  std::vector<double> months;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto date = to_date(fmt::format("1 {} 2000", table.cell(row, column)));
    const std::chrono::year_month_day day(
        std::chrono::floor<std::chrono::days>(date.value_or(Date())));
    months.push_back(date                                  ? static_cast<unsigned>(day.month())
                     : is_missing(table.cell(row, column)) ? NAN
                                                           : 0.0);
  }
  return months;
}

/// Reads the times from columns for the year, the month and optionally the day, or for the year and
/// the day of the year. Returns nullopt if the table has no such columns.
std::optional<Times> times_of_parts(TableReader& reader, const TimeRole& role) {
  const DataTable& table = reader.table();
  const auto year = reader.usual(year_headings);
  const auto month = reader.usual(month_headings);
  const auto day = reader.usual(month ? day_headings : day_of_year_headings);
  if (!year || (!month && !day) || holds_dates(table, *year)) return std::nullopt;
  if (!calendar_of(reader).start())
    refuse(table.source(),
           "the time is in several columns. Give the scenario a Start, or a formula such as " +
               naming(role, "year + (month - 0.5) / 12") + ".");
  const std::vector<double> ones(table.rows(), 1);
  const std::vector<double> years = numbers_in(table, reader.use(*year, role.name));
  const std::vector<double> months = month ? months_in(table, reader.use(*month, role.name)) : ones;
  const std::vector<double> days = day ? numbers_in(table, reader.use(*day, role.name)) : ones;
  Times times{std::vector<double>(table.rows(), NAN)};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(years[row] + months[row] + days[row])) continue;
    const auto whole = [](double value) {
      return value == std::floor(value) && std::abs(value) < 1e4 ? static_cast<int>(value) : -1;
    };
    std::optional<Date> date =
        date_of(whole(years[row]), whole(months[row]), month ? whole(days[row]) : 1);
    if (date && !month) *date += std::chrono::days(whole(days[row]) - 1);
    if (!date || years[row] < 1000 || year_of(*date) != years[row])
      refuse(table.place(row),
             "this row's year, month and day make no date. Give the year four digits, and check "
             "the others.");
    times.values[row] = calendar_of(reader).time_of(*date, table.place(row));
  }
  return times;
}

/// Adds the span of the times to the reader's note, and returns them unchanged.
Times explained(Times times, TableReader& reader, const TimeRole& role) {
  double first = HUGE_VAL;
  double last = -HUGE_VAL;
  for (const double time : times.values) {
    first = std::fmin(first, time);
    last = std::fmax(last, time);
  }
  const Calendar& calendar = calendar_of(reader);
  const auto text = [&](double time) { return calendar.text_of(time); };
  if (first > last) return times;
  const std::string span =
      text(first) == text(last) ? text(first) : "from " + text(first) + " to " + text(last);
  reader.explain(role.name,
                 span + (times.has_zones ? " at UTC" + time_zone_text(*calendar.zone()) : ""));
  return times;
}

[[noreturn]] void refuse_choice(const TableReader& reader, const TimeRole& role,
                                const std::string& what, std::size_t first, std::size_t second) {
  refuse(reader.table().source(),
         fmt::format(
             "the file has {}, in the columns {} and {}. Name the one that is meant, as in {}.",
             what, quote(reader.heading(first)), quote(reader.heading(second)),
             naming(role, reader.heading(second))));
}

/// Returns the column of dates that gives the time of each row, if there is one.
std::optional<std::size_t> column_of_dates(const TableReader& reader, const TimeRole& role,
                                           bool takes_any_dates) {
  std::vector<std::size_t> columns = reader.unused();
  std::erase_if(columns, [&](std::size_t column) {
    return !holds_dates(reader.table(), column) || !tells_when(reader.table(), column);
  });
  for (const std::string& wanted : date_headings) {
    for (const std::size_t column : columns) {
      if (plain_heading(reader.heading(column)) == wanted) return column;
    }
  }
  if (!takes_any_dates || columns.empty()) return std::nullopt;
  if (!calendar_of(reader).start() && reader.usual(time_headings())) return std::nullopt;
  if (columns.size() > 1) refuse_choice(reader, role, "several dates", columns[0], columns[1]);
  return columns.front();
}

}  // namespace

const Row& time_headings() {
  static const Row headings = {"time", "date", "year",      "yr",         "t",        "years",
                               "day",  "days", "eventdate", "eventstart", "datetime", "timestamp"};
  return headings;
}

bool tells_when(const DataTable& table, std::size_t column) {
  const std::string& heading = table.header()[column];
  return (holds_dates(table, column) ||
          has_word(heading, {"date", "dates", "datetime", "fecha"})) &&
         !has_word(heading,
                   {"modified", "created", "updated", "edited", "entered", "uploaded", "downloaded",
                    "exported", "published", "identified", "interpreted", "crawled", "parsed",
                    "classification", "georeferenced", "birth", "born"});
}

Times times_in(TableReader& reader, std::size_t column, const TimeRole& role) {
  reader.use(column, role.name);
  return explained(holds_dates(reader.table(), column) ? times_of_dates(reader, column, role)
                                                       : times_of_numbers(reader, column, role),
                   reader, role);
}

Times times_from(TableReader& reader, const Setting& source, const TimeRole& role) {
  if (const auto column = reader.named(source.value)) return times_in(reader, *column, role);
  const auto numbers_of = [&](std::size_t column) {
    return holds_dates(reader.table(), column) ? times_of_dates(reader, column, role).values
                                               : numbers_in(reader.table(), column);
  };
  Times times{parse_date(source.value)
                  ? std::vector(reader.rows(), calendar_of(reader).time(source))
                  : reader.evaluate(source, role.name, numbers_of)};
  const bool uses_years =
      std::ranges::any_of(formula::identifiers_in(source.value),
                          [](const std::string& name) { return has_word(name, year_headings); });
  convert_calendar_years(times.values, uses_years, reader.scenario());
  return explained(std::move(times), reader, role);
}

std::optional<Times> find_times(TableReader& reader, const TimeRole& role, bool takes_any_dates) {
  const DataTable& table = reader.table();
  const auto is_numeric = [&](std::size_t column) {
    return !holds_dates(table, column) && !holds_times_of_day(table, column) &&
           to_decimal(table.sample(column).front());
  };
  const std::optional<std::size_t> dates = column_of_dates(reader, role, takes_any_dates);
  const std::optional<std::size_t> time = reader.usual({"time", "t"});
  if (const auto other = dates ? dates : reader.usual({"date"});
      other && time && is_numeric(*time) &&
      (dates || plain_heading(reader.heading(*time)) == "time"))
    refuse_choice(reader, role, "both a time and a date", *time, *other);
  if (dates) return times_in(reader, *dates, role);

  std::optional<std::size_t> column = reader.usual(time_headings());
  if (column && holds_times_of_day(table, *column))
    column = reader.usual(Row(time_headings().begin() + 1, time_headings().end()));
  // For traps, a column of days is their effort.
  if (column && !takes_any_dates && plain_heading(reader.heading(*column)) == "days")
    column.reset();
  const bool is_whole = column && has_word(reader.heading(*column), {"time", "date"});
  if (!is_whole) {
    if (auto times = times_of_parts(reader, role))
      return explained(std::move(*times), reader, role);
  }
  if (!column) return std::nullopt;
  Times times = times_in(reader, *column, role);
  if (calendar_of(reader).start() || !is_whole)
    reader.rule_out(
        "part of the " + role.name,
        [&reader](std::size_t other) {
          return tells_when(reader.table(), other) ||
                 has_word(reader.heading(other),
                          {"month", "mon", "week", "quarter", "season", "doy", "julian"}) ||
                 std::ranges::count(Row{"day", "year"}, plain_heading(reader.heading(other))) > 0;
        },
        "give one column of dates, or name a column or a formula with " + naming(role, "..."));
  return times;
}

void require_known_zones(const TableReader& reader, const Times& from, const Times& to) {
  if (reader.scenario().states_time_zone || !(from.has_zones || to.has_zones) ||
      !(from.has_times_with_no_zone || to.has_times_with_no_zone))
    return;
  refuse(reader.table().source(),
         "some of its times name a time zone, and others do not. Say which the others are in: in "
         "`subsection Time`, add a line such as `set Time zone = +12:00`.");
}

}  // namespace skerry::scenario
