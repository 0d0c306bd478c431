#include "scenario/read_data.h"
#include "scenario/sections.h"
#include "scenario/tables/numbers.h"
#include "scenario/tables/times.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::scenario {
namespace {

/// The options that follow the file name of a series.
struct SeriesRequest {
  std::string sheet;
  Setting column;
  Setting time;
  Setting rows;
  bool is_held = false;
  std::optional<double> period;
};

SeriesRequest request_in(std::string text, const Place& place, const Scenario& scenario) {
  SeriesRequest request;
  if (const auto period = take_clause(text, "repeated"))
    request.period = positive_number({in_unit({*period, place}, scenario.unit_of_time()), place});
  request.is_held = text.ends_with(" held") && take_clause(text, "held");
  request.rows = {take_clause(text, "where").value_or(""), place};
  request.time = {take_clause(text, "by").value_or(""), place};
  const std::size_t first = text.find('|');
  const std::size_t last = text.rfind('|');
  if (last != first) request.sheet = trim(text.substr(first + 1, last - first - 1));
  request.column = {last == std::string::npos ? "" : trim(text.substr(last + 1)), place};
  return request;
}

/// Without a known heading or dates, the time is the first column, unless that is a row counter.
Times times_of(TableReader& reader, const SeriesRequest& request) {
  const TimeRole role{"time", "by {}"};
  if (!request.time.value.empty()) return times_from(reader, request.time, role);
  const std::vector<std::size_t> columns = reader.unused();
  const Row counters = {"",  "id",  "x",        "index",  "row",     "no",
                        "n", "fid", "objectid", "record", "unnamed0"};
  const bool is_first_time = !columns.empty() && columns.front() == 0 &&
                             std::ranges::count(counters, plain_heading(reader.heading(0))) == 0;
  const bool has_dates = std::ranges::any_of(
      columns, [&](std::size_t column) { return tells_when(reader.table(), column); });
  if (is_first_time && !has_dates && !reader.usual({"year", "yr"}) &&
      to_decimal(reader.table().sample(0).front()))
    return times_in(reader, 0, role);
  if (auto times = find_times(reader, role, true)) return *times;
  if (is_first_time) return times_in(reader, 0, role);
  refuse(reader.table().source(),
         fmt::format("it is unclear which column is the time. Name it, as in FILE|COLUMN by TIME. "
                     "The columns are: {}.",
                     fmt::join(reader.table().header(), ", ")));
}

/// Returns the only unused column, or refuses if there is not exactly one.
std::size_t column_of_values(const TableReader& reader) {
  Row choices;
  std::vector<std::size_t> columns = reader.unused();
  std::erase_if(columns, [&](std::size_t column) { return reader.is_selected(column); });
  if (columns.size() == 1) return columns.front();
  for (const std::size_t column : columns) choices.push_back(reader.heading(column));
  refuse(
      reader.table().source(),
      choices.empty()
          ? "has no column of values beside its time. Add one."
          : fmt::format("has several columns of values. Name one, as in FILE|{}. Choose from: {}.",
                        choices.front(), fmt::join(choices, ", ")));
}

struct Series {
  std::vector<double> times;
  std::vector<double> values;
};

/// Reads the series, sorted by time and without the rows that have no value.
Series series_in(const fs::path& file, SeriesRequest request, Scenario& scenario) {
  TableKind kind{limits::series_rows, "Average them by day or by month.", time_headings()};
  kind.headings.insert(kind.headings.end(), {request.column.value, request.time.value,
                                             request.column.value + " by " + request.time.value});
  kind.is_always_text = true;
  TableReader reader(read_table({file, request.sheet}, kind,
                                [&](const Diagnostic& note) { scenario.notes.push_back(note); }),
                     scenario);
  const DataTable& table = reader.table();
  // " by " may be part of a heading, as in "catch by night".
  if (const std::string whole = request.column.value + " by " + request.time.value;
      !request.time.value.empty() && reader.named(whole)) {
    request.column.value = whole;
    request.time.value.clear();
  }
  reader.select(request.rows);
  std::optional<std::size_t> column;
  if (!request.column.value.empty())
    column = reader.use(reader.required({request.column.value, table.source()}), "value");
  const std::vector<double> times = times_of(reader, request).values;
  if (!column) column = reader.use(column_of_values(reader), "value");
  const std::vector<double> values = numbers_in(table, *column);
  reader.write_summary_note();

  std::vector<std::size_t> order;
  std::vector<std::size_t> gaps;
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (std::isnan(times[k]))
      refuse(table.place(k), "this row has no time. Give it one, or remove it.");
    (std::isnan(values[k]) ? gaps : order).push_back(k);
    refuse_mark_for_missing(values[k], table, k);
  }
  if (order.empty()) refuse(table.source(), "has no value in this column. Name another.");
  if (!gaps.empty())
    scenario.notes.push_back(
        warning_at(request.column.place,
                   "{} row(s) of {} have no value, from line {} on. The series bridges them.",
                   gaps.size(), file.string(), table.place(gaps.front()).line));
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return times[k]; });
  Series series;
  for (const std::size_t k : order) {
    if (!series.times.empty() && times[k] == series.times.back())
      refuse(
          table.place(k),
          "this time stands in two rows. Give each once, or pick rows with `where COLUMN=VALUE`; "
          "for jumps, write `held` after the column.");
    series.times.push_back(times[k]);
    series.values.push_back(values[k]);
  }
  return series;
}

}  // namespace

std::optional<std::string> take_clause(std::string& text, const std::string& word) {
  const std::size_t at = (text + " ").rfind(" " + word + " ");
  if (at == std::string::npos) return std::nullopt;
  const std::string rest = trim(text.substr(at + 1 + word.size()));
  text.erase(text.find_last_not_of(' ', at) + 1);
  return rest;
}

void check_coverage(double first, double last, const Entry& entry, Scenario& scenario) {
  const double end = scenario.config.time.end;
  const std::string spans = fmt::format(
      "these data reach from t = {:g} to {:g}, and the run from 0 to {:g}", first, last, end);
  if (first > end || last < 0) {
    refuse(entry.setting.place, spans +
                                    ". Times count from the start of the run; for dates and years "
                                    "of the calendar, check Start in `subsection Time`.");
  }
  if (first > 1e-9 * end || last < end * (1 - 1e-9))
    scenario.notes.push_back(
        warning_at(entry.setting.place, "{}. The nearest value holds for the rest of it.", spans));
}

void read_series(const SectionReader& section, const Entry& entry, Scenario& scenario) {
  const Place& place = entry.setting.place;
  const std::string whole =
      section.data_file(entry, scenario.data_files, {"|", " by ", " where ", " held", " repeated "})
          .value;
  const fs::path file = scenario.data_files.back();
  const SeriesRequest request = request_in(whole.substr(file.string().size()), place, scenario);
  const std::optional<double>& period = request.period;
  const bool held = request.is_held;
  auto [times, values] = blame(place, [&] { return series_in(file, request, scenario); });
  if (!period) {
    // In a `held` series, the last value is taken to last as long as the longest interval.
    double longest = 0;
    for (std::size_t k = 1; k < times.size() && held; ++k)
      longest = std::max(longest, times[k] - times[k - 1]);
    check_coverage(times.front(), times.back() + longest, entry, scenario);
  } else if (times.back() - times.front() >= *period * (1 - 1e-12)) {
    if (times.back() - times.front() > *period * (1 + 1e-12) || values.back() != values.front())
      refuse(place, fmt::format("the rows span {:g}, and must span less than the period. Give a "
                                "longer one, or drop the rows that repeat.",
                                times.back() - times.front()));
    times.pop_back();
    values.pop_back();
  }
  scenario.statement.timelines.emplace(entry.key, model::Timeline(times, values, held, period));
}

}  // namespace skerry::scenario
