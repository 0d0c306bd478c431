#include <skerry/scenario/read_data.h>
#include <skerry/scenario/sections.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <numeric>

namespace skerry::scenario {
namespace {

using Dates = std::vector<std::optional<Date>>;

/// The first day of the month, or of the year.
Date opening(Date date, int months) {
  const std::chrono::year_month_day day(std::chrono::floor<std::chrono::days>(date));
  return std::chrono::sys_days(day.year() / (months == 12 ? std::chrono::January : day.month()) /
                               1);
}

/// When each band starts to hold, and last when the last one ends. `months` is 0 for bands that
/// hold until the next date.
std::vector<double> band_times(const Dates& dates, int months,
                               const std::optional<std::string>& from, const Calendar& calendar,
                               const Place& place) {
  const bool is_dated = std::ranges::count(dates, std::optional<Date>()) == 0;
  std::vector<double> times;
  if (months == 0 && (!is_dated || from)) {
    refuse(place,
           "`by date` takes no `from`, and needs a date for each band: from a time axis, or in its "
           "name, as in ndvi_2021-03-15. For bands without, write `by month from 2021-01` or `by "
           "year from 2021`.");
  }
  if (is_dated && !from && (calendar.start() || months == 0)) {
    for (const auto& date : dates)
      times.push_back(calendar.time_of(months > 0 ? opening(*date, months) : *date, place));
    if (std::ranges::adjacent_find(times, std::greater_equal<>()) != times.end())
      refuse(place, months > 0 ? "two of its bands fall in one month or year. Write `by date`."
                               : "two of its bands have the same date. Keep one.");
    double longest = 0;
    for (std::size_t k = 1; k < times.size(); ++k)
      longest = std::max(longest, times[k] - times[k - 1]);
    times.push_back(
        months > 0 ? calendar.time_of(months_after(opening(*dates.back(), months), months), place)
                   : times.back() + longest);
    return times;
  }
  std::optional<Date> first = calendar.start();
  if (from)
    first = calendar.start() && to_date(*from + "-01") && to_number(*from) ? to_date(*from + "-01")
                                                                           : to_date(*from);
  const double first_time = from && !first ? calendar.time({*from, place}) : 0;
  for (int k = 0; k <= std::ssize(dates); ++k)
    times.push_back(first ? calendar.time_of(
                                months_after(opening(*first, from ? 1 : months), k * months), place)
                          : first_time + k * months * calendar.year() / 12);
  return times;
}

void read_stack(std::string rule, const Entry& entry, RasterField& raster, Scenario& scenario) {
  const Place& place = entry.setting.place;
  const Calendar& calendar = scenario.statement.calendar;
  const auto from = take_clause(rule, "from");
  const int months = std::array{
      1, 12, 0}[look_up_keyword({rule, place}, {"month", "year", "date"}, "kind of stack")];
  const geo::RasterHead head = blame(place, [&] { return geo::read_raster_head(raster.source); });
  if (head.band_axes > 1)
    refuse(place,
           "its bands run along more than one axis, such as time and depth. Save the one level "
           "that you need.");
  const bool is_dated = std::ranges::count(head.dates, std::optional<Date>()) == 0;
  std::vector<int> order(head.dates.size());
  std::iota(order.begin(), order.end(), 0);
  if (is_dated) {
    std::ranges::stable_sort(order, {}, [&](int band) { return head.dates[band]; });
  } else if (!head.months.empty() && months == 1 && !from) {
    std::ranges::sort(order, {}, [&](int band) { return head.months[band]; });
  }
  Dates dates;
  for (const int band : order) dates.push_back(head.dates[band]);
  // Twelve months with no `from` are January to December of every year.
  const bool repeats = months == 1 && dates.size() == 12 && !from;
  std::vector<double> times;
  if (repeats) {
    if (dates.front() && opening(*dates.front(), 1) != opening(*dates.front(), 12))
      refuse(place,
             "its twelve bands do not start in January. Say when they do, as in `by month from "
             "2021-07`.");
    const Date new_year = opening(calendar.start().value_or(Date()), 12);
    for (int k = 0; k < 12; ++k)
      times.push_back(calendar.start() ? calendar.time_of(months_after(new_year, k), place)
                                       : k * calendar.year() / 12);
  } else {
    times = band_times(dates, months, from, calendar, place);
    check_coverage(times.front(), times.back(), entry, scenario);
    if (!from && !(is_dated && calendar.start())) {
      scenario.notes.push_back(fmt::format(
          "{}: {}, so the first is taken to begin at t = {:g}. If that is wrong, add `from DATE`.",
          describe(place),
          is_dated ? "the scenario has no Start to date its bands by" : "its bands have no dates",
          times.front()));
    }
  }
  std::vector<double> kept;
  for (std::size_t k = 0; k < dates.size(); ++k) {
    if (!repeats &&
        (times[k] > scenario.protocol.time.end || (times[k + 1] <= 0 && k + 1 < dates.size())))
      continue;
    kept.push_back(times[k]);
    raster.source.bands.push_back(order[k]);
    raster.variables.push_back(fmt::format("{}|{}", entry.key, order[k] + 1));
  }
  if (kept.size() > limits::stack_bands)
    refuse(place, fmt::format("{} of its bands fall in the run, past the limit of {}. Average them "
                              "by month or by year.",
                              kept.size(), limits::stack_bands));
  scenario.statement.timelines.emplace(
      entry.key, model::Timeline(kept, raster.variables,
                                 repeats ? std::optional(calendar.year()) : std::nullopt));
}

}  // namespace

void read_raster_variable(const SectionReader& section, const Entry& entry, Scenario& scenario) {
  const Place& place = entry.setting.place;
  std::string rest =
      section.data_file(entry, scenario.data_files, {"|", " smooth", " by ", " else "}).value;
  const std::string file = scenario.data_files.back().string();
  rest.erase(0, file.size());
  RasterField raster{.name = entry.key, .place = place, .source = {}};
  if (const auto fallback = take_clause(rest, "else")) raster.fallback = number({*fallback, place});
  const auto rule = take_clause(rest, "by");
  raster.is_smooth = rest.ends_with(" smooth") && take_clause(rest, "smooth");
  raster.source = geo::raster_request(file + rest);
  if (rule) {
    read_stack(*rule, entry, raster, scenario);
  } else {
    raster.variables = {entry.key};
    scenario.statement.position_names.push_back(entry.key);
  }
  scenario.rasters.push_back(raster);
}

}  // namespace skerry::scenario
