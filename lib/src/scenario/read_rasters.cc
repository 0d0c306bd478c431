#include "geo/raster_stack.h"
#include "scenario/read_data.h"
#include "scenario/sections.h"
#include "scenario/stack_times.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>
#include "support/diagnostics.h"

namespace skerry::scenario {
namespace {

StackRule stack_rule(Setting text) {
  StackRule rule;
  const auto period = take_clause(text.value, "repeated");
  rule.is_repeated = period.has_value();
  rule.from = take_clause(text.value, "from");
  rule.months =
      std::array{1, 12, 0}[look_up_keyword(text, {"month", "year", "date"}, "kind of stack")];
  if (period && (!period->empty() || rule.from || rule.months == 12))
    refuse(text.place,
           "a stack repeats every year, with no period and no `from`. Write `by month repeated` or "
           "`by date repeated`.");
  if (rule.from && rule.months == 0)
    refuse(text.place,
           "`by date` takes no `from`. Write `by month from 2021-01` or `by year from 2021`.");
  return rule;
}

void read_stack(const std::string& rule, const Entry& entry, RasterField& raster,
                Scenario& scenario) {
  const Place& place = entry.setting.place;
  const StackRule asked = stack_rule({rule, place});
  const geo::BandDates dates = blame(place, [&] { return geo::read_band_dates(raster.source); });
  const Calendar& calendar = scenario.statement.calendar;
  const double end = scenario.config.time.end;
  const StackTimes stack = stack_times(dates, asked, calendar, end, place);
  if (!stack.period) check_coverage(stack.times.front(), stack.times.back(), entry, scenario);
  for (const Diagnostic& note : stack.notes)
    scenario.notes.push_back(make_diagnostic(note.severity, place, note.message));
  std::vector<double> times;
  std::vector<std::string> maps;
  std::set<int> kept;
  for (std::size_t k = 0; k < stack.bands.size(); ++k) {
    if (!stack.period &&
        (stack.times[k] > end || (stack.times[k + 1] <= 0 && k + 1 < stack.bands.size())))
      continue;
    times.push_back(stack.times[k]);
    maps.push_back(fmt::format("{}|{}", entry.key, stack.bands[k] + 1));
    if (!kept.insert(stack.bands[k]).second) continue;
    raster.source.bands.push_back(stack.bands[k]);
    raster.variables.push_back(maps.back());
  }
  if (kept.size() > limits::stack_bands)
    refuse(place, fmt::format("{} of its bands fall in the run, past the limit of {}. Average them "
                              "by month or by year.",
                              kept.size(), limits::stack_bands));
  scenario.statement.timelines.emplace(entry.key, model::Timeline(times, maps, stack.period));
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
