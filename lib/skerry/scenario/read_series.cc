#include <skerry/scenario/read_data.h>
#include <skerry/scenario/sections.h>
#include <skerry/support/csv.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

struct Columns {
  std::vector<Setting> times;
  std::vector<Setting> values;
  char separator = ',';
};

struct Header {
  std::size_t row;
  std::size_t first_data;
  char separator;
  Row names;
};

bool is_data(const std::string& field) {
  return to_decimal(field) || to_date(field) || to_unordered_date(field);
}

/// The last row of words above the first row that opens with a time. It may be a remark, as NumPy
/// writes it. One that has the `wanted` name goes before the others, which may be units.
Header find_header(const std::vector<TextRow>& rows, const std::string& wanted,
                   const Place& place) {
  for (std::size_t row = 1; row < std::min<std::size_t>(rows.size(), 200); ++row) {
    for (const char separator : csv_separators) {
      const Row fields =
          csv_fields(separator == ' ' ? squeeze(rows[row].text) : rows[row].text, separator);
      if (fields.size() < 2 || !is_data(fields.front())) continue;
      std::optional<Header> found;
      for (const bool remark : {false, true}) {
        for (std::size_t above = row; above-- > 0;) {
          const std::string text = trim(rows[above].text);
          const Row names = fields_of(
              remark ? text.substr(std::min<std::size_t>(1, text.size())) : rows[above].text,
              separator);
          if (is_remark(text) != remark || names.size() < 2 || is_data(names.front())) continue;
          if (std::ranges::count(names, lower_case(wanted), lower_case) > 0 && !wanted.empty())
            return {above, row, separator, names};
          if (!found) found = {above, row, separator, names};
        }
      }
      if (found) return *found;
    }
  }
  refuse(place,
         "has no header with rows of data under it. Name the columns, and put the time in the "
         "first, as a number or as a date with a year of four digits, such as 2021-03-15.");
}

Columns read_columns(const fs::path& file, const std::string& name) {
  const std::vector<TextRow> rows = text_rows(file);
  const auto [top, first_data, separator, names] = find_header(rows, name, {file.string()});
  const Place header{file.string(), rows[top].line};
  if (!name.empty() && name == names.front())
    refuse(header, "the first column must be the time, and here it is " + quote(name) +
                       ". Move the time to the front.");
  const Row choices(names.begin() + 1, names.end());
  if (name.empty() && choices.size() > 1)
    refuse(header,
           fmt::format("has several columns of values. Name one, as in FILE|{}. Choose from: {}.",
                       choices.front(), fmt::join(choices, ", ")));
  const std::size_t column = 1 + (name.empty() ? 0
                                  : std::ranges::count(choices, name) > 0
                                      ? look_up({name, header}, choices, "column")
                                      : look_up_keyword({name, header}, choices, "column"));
  if (std::ranges::count(choices, names[column]) > 1)
    refuse(header, "two columns are named " + quote(names[column]) + ". Rename one.");
  if (names.front().empty())
    refuse(header,
           "the first column, which must be the time, has no name. If it only numbers the rows, "
           "remove it.");
  Columns columns{{}, {}, separator};
  for (const auto& [line, text] : std::span(rows).subspan(top + 1)) {
    Row fields = fields_of(text, separator);
    if (line < rows[first_data].line && std::ranges::none_of(fields, is_data)) continue;
    if (fields.empty() || is_remark(text) || fields == names) continue;
    const Place place{file.string(), line};
    if (fields.size() > names.size() || (separator == ' ' && fields.size() < names.size())) {
      refuse(place, fmt::format("this row has {} values where {} are expected. With decimal commas "
                                "or empty fields, separate the columns by semicolons.",
                                fields.size(), names.size()));
    }
    fields.resize(names.size());
    columns.times.push_back({fields.front(), place});
    columns.values.push_back({fields[column], place});
  }
  return columns;
}

}  // namespace

void read_as_years(std::vector<double>& times, const Scenario& scenario) {
  const Calendar& calendar = scenario.statement.calendar;
  if (!calendar.start() || !std::ranges::all_of(times, [&](double t) {
        return std::isnan(t) || (t >= 1000 && t < 3000 && t > scenario.protocol.time.end);
      }))
    return;
  for (double& time : times) {
    if (std::isnan(time)) continue;
    const auto new_year = [&](int later) {
      return calendar.time_of(
          std::chrono::sys_days(std::chrono::year(static_cast<int>(time) + later) / 1 / 1), {});
    };
    time = std::lerp(new_year(0), new_year(1), time - std::floor(time));
  }
}

std::optional<std::string> take_clause(std::string& text, const std::string& word) {
  const std::size_t at = (text + " ").rfind(" " + word + " ");
  if (at == std::string::npos) return std::nullopt;
  const std::string rest = trim(text.substr(at + 1 + word.size()));
  text.erase(text.find_last_not_of(' ', at) + 1);
  return rest;
}

void check_coverage(double first, double last, const Entry& entry, Scenario& scenario) {
  const double end = scenario.protocol.time.end;
  const std::string spans = fmt::format(
      "these data reach from t = {:g} to {:g}, and the run from 0 to {:g}", first, last, end);
  if (first > end || last < 0) {
    refuse(entry.setting.place, spans +
                                    ". Times count from the start of the run; for dates and years "
                                    "of the calendar, check Start in `subsection Time`.");
  }
  if (first > 1e-9 * end || last < end * (1 - 1e-9))
    scenario.notes.push_back(
        fmt::format("{}: warning: {}. The nearest value holds for the rest of it.",
                    describe(entry.setting.place), spans));
}

void read_series(const SectionReader& section, const Entry& entry, Scenario& scenario) {
  const Place& place = entry.setting.place;
  std::string rest =
      section.data_file(entry, scenario.data_files, {"|", " held", " repeated "}).value;
  const fs::path file = scenario.data_files.back();
  rest.erase(0, file.string().size());

  std::optional<double> period;
  if (const auto text = take_clause(rest, "repeated")) period = positive_number({*text, place});
  const bool held = rest.ends_with(" held") && take_clause(rest, "held");
  const std::string name = trim(rest.substr(rest.find('|') + 1));

  const Columns columns = blame(place, [&] { return read_columns(file, name); });
  std::vector<double> all_times = blame(place, [&] {
    return column_times(columns.times, columns.separator, scenario.statement.calendar);
  });
  const std::vector<double> all_values =
      blame(place, [&] { return column_numbers(columns.values, columns.separator); });
  read_as_years(all_times, scenario);
  std::vector<std::size_t> order;
  std::vector<std::size_t> gaps;
  for (std::size_t k = 0; k < all_times.size(); ++k) {
    if (std::isnan(all_times[k]))
      refuse(columns.times[k].place, "this row has no time. Give it one, or remove it.");
    (std::isnan(all_values[k]) ? gaps : order).push_back(k);
    if (all_values[k] == -999 || all_values[k] == -9999 || all_values[k] == -999.9 ||
        all_values[k] == -99.9) {
      scenario.notes.push_back(describe(columns.values[k].place) +
                               ": warning: " + columns.values[k].value +
                               " is taken as a value. If it marks a missing one, write NA.");
    }
  }
  if (order.empty()) refuse(place, file.string() + " has no value in this column. Name another.");
  if (!gaps.empty()) {
    scenario.notes.push_back(fmt::format(
        "{}: warning: {} row(s) of {} have no value, from line {} on. The series bridges them.",
        describe(place), gaps.size(), file.string(), columns.values[gaps.front()].place.line));
  }
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return all_times[k]; });
  std::vector<double> times;
  std::vector<double> values;
  for (const std::size_t k : order) {
    if (!times.empty() && all_times[k] == times.back())
      refuse(columns.times[k].place,
             "the time " + quote(columns.times[k].value) +
                 " stands in two rows. Give each once; for jumps, write `held` after the column.");
    times.push_back(all_times[k]);
    values.push_back(all_values[k]);
  }
  if (!period) {
    // A value that is held lasts about as long as the others do.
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
