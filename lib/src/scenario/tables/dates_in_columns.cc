#include "scenario/tables/dates_in_columns.h"

#include "support/calendar.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/text.h"

namespace skerry::scenario {
namespace {

bool is_year(std::string_view text) {
  return text.size() == 4 && text.find_first_not_of("0123456789") == std::string::npos &&
         text >= "1000" && text < "3000";
}

std::optional<WrittenDate> date_or_year(std::string_view text) {
  return parse_date(is_year(text) ? std::string(text) + "-01-01" : text);
}

/// Parses the start and end of an ISO 8601 period. The end may omit the leading fields that it
/// shares with the start.
std::optional<std::array<WrittenDate, 2>> period_in(std::string_view text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos || !is_year(text.substr(0, 4))) return std::nullopt;
  const std::string first(text.substr(0, slash));
  std::string last(text.substr(slash + 1));
  if (first.size() > 4 && last.size() < first.size() && !is_year(last.substr(0, 4)))
    last.insert(0, first.substr(0, first.size() - last.size()));
  const auto from = date_or_year(first);
  const auto to = date_or_year(last);
  if (!from || !to || !from->only_reading() || !to->only_reading()) return std::nullopt;
  return std::array{*from, *to};
}

/// Which orders of day and month are consistent with the dates seen so far.
struct Orders {
  bool day_first = true;
  bool month_first = true;
  std::optional<std::size_t> unclear_row = {};

  void narrow(const DataTable& table, std::size_t column) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const auto date = parse_date(table.cell(row, column));
      if (!date || !date->problem.empty() || date->day_first == date->month_first) continue;
      const bool was_possible = day_first || month_first;
      day_first = day_first && date->day_first;
      month_first = month_first && date->month_first;
      if (!unclear_row || (was_possible && !day_first && !month_first)) unclear_row = row;
    }
  }
};

bool has_day_first(const DataTable& table, std::size_t column) {
  Orders orders;
  orders.narrow(table, column);
  const std::optional<std::size_t> unclear_row = orders.unclear_row;
  if (unclear_row && orders.day_first && orders.month_first) {
    for (std::size_t other = 0; other < table.header().size(); ++other) {
      if (other != column && holds_dates(table, other)) orders.narrow(table, other);
    }
  }
  if (unclear_row && orders.day_first == orders.month_first) {
    const Setting cell = table.setting(*unclear_row, column);
    refuse(cell.place,
           "it is unclear whether dates such as " + quote(cell.value) +
               " have the day or the month first. Write them as year-month-day, as in 2021-03-15.");
  }
  return orders.day_first;
}

/// Throws InputError if a cell such as 2001/02 may mean a season that spans two years. It is read
/// as February only if other rows, or the heading, show that months are meant.
void refuse_seasons(const DataTable& table, std::size_t column) {
  const std::string& heading = table.header()[column];
  std::optional<std::size_t> season;
  bool has_other_dates = has_word(heading, {"month"});
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto date = parse_date(table.cell(row, column));
    if (date && date->may_be_season && !season) season = row;
    has_other_dates = has_other_dates || (date && !date->may_be_season);
  }
  if (!season || (has_other_dates && !has_word(heading, {"season"}))) return;
  const Setting cell = table.setting(*season, column);
  refuse(cell.place, quote(cell.value) +
                         " looks like a season that spans two years, and not a month. Give a date "
                         "in each season, as in 2002-01-15.");
}

CellDate middle_of_period(const std::array<WrittenDate, 2>& period) {
  const auto& [from, to] = period;
  const TimeZone shift = from.zone && to.zone ? *from.zone - *to.zone : TimeZone(0);
  const Date start = *from.only_reading();
  return {start + (*to.only_reading() + shift - start) / 2, from.zone, from.has_time_of_day};
}

}  // namespace

bool holds_dates(const DataTable& table, std::size_t column) {
  int dates = 0;
  int others = 0;
  for (const std::string_view cell : table.sample(column)) {
    if (!is_year(cell)) ++(parse_date(cell) || period_in(cell) ? dates : others);
  }
  return dates > 0 && dates >= others;
}

bool holds_times_of_day(const DataTable& table, std::size_t column) {
  const std::vector<std::string_view> cells = table.sample(column);
  return !cells.empty() && to_time_of_day(cells.front());
}

std::vector<std::optional<CellDate>> dates_in(const DataTable& table, std::size_t column) {
  refuse_seasons(table, column);
  const bool day_first = has_day_first(table, column);
  std::vector<std::optional<CellDate>> dates(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    if (is_missing(cell)) continue;
    if (const auto period = period_in(cell)) {
      dates[row] = middle_of_period(*period);
      continue;
    }
    const WrittenDate date = date_or_year(cell).value_or(
        WrittenDate{.problem = "is no date, as the others in its column are."});
    const std::optional<Date>& reading = day_first ? date.day_first : date.month_first;
    if (!reading) refuse_date(table.setting(row, column), date);
    dates[row] = {*reading, date.zone, date.has_time_of_day};
  }
  return dates;
}

}  // namespace skerry::scenario
