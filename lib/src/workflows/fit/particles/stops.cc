#include "workflows/fit/particles/stops.h"

namespace skerry::workflows {
namespace {

using Stops = std::map<double, Stop>;

Stop& stop_at(double time, Stops& stops) {
  return stops.try_emplace(time, Stop{time}).first->second;
}

/// As stop_at(), but takes a stop that differs only by round-off.
Stop& stop_near(double time, Stops& stops) {
  const auto near = stops.lower_bound(time * (1 - 1e-11));
  return near != stops.end() && near->first <= time * (1 + 1e-11) ? near->second
                                                                  : stop_at(time, stops);
}

void add_events(const scenario::RunConfig& config, const Fates& fates, double last, Stops& stops) {
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    for (std::size_t k = 0; k < config.controls[c].catches.size(); ++k) {
      const double time = config.controls[c].catches[k].time;
      stop_at(time, stops).known_catches.push_back({time, solver::Event::Kind::known_catch, c, k});
    }
  }
  for (const scenario::Release& release : config.releases) {
    if (release.time < last) stop_near(release.time, stops);
  }
  if (const double from = config.chance.fates_from; from > 0 && from <= last)
    stop_near(from, stops).makes_whole = true;
  // A cull at the start of a year belongs to that year, so the year is drawn just before it.
  const bool has_culls =
      std::ranges::any_of(config.controls, &scenario::Control::has_varying_fraction);
  for (std::size_t year = 1; year < fates.years; ++year)
    stop_near(static_cast<double>(year) * config.year * (has_culls ? 1 - 1e-9 : 1), stops)
        .begins_year = true;
}

void divide(double from, double to, double longest, Stops& stops) {
  const auto parts = static_cast<int>(std::ceil((to - from) / longest - 0.25));
  for (int part = 1; part < parts; ++part)
    stop_near(std::lerp(from, to, static_cast<double>(part) / parts), stops);
}

void add_cuts(const ObservationOperator& observation_operator, const Fates& fates, double longest,
              Stops& stops) {
  const std::vector<Subject>& subjects = observation_operator.census().subjects;
  std::vector<scenario::Period> long_rows;
  for (const ObservationOperator::Row& row : observation_operator.rows()) {
    if (row.tally == nullptr) continue;
    const scenario::Control& control =
        observation_operator.compiled().config().controls[row.tally->control];
    double from = std::max(row.datum->since.value_or(0), control.period.from);
    if (row.tally->traps.size() == 1 && control.every == 0)
      from = std::max(from, control.traps[row.tally->traps.front()].from.value_or(0));
    if (row.datum->time - from > 1.25 * longest) long_rows.push_back({from, row.datum->time});
  }
  bool is_nonlinear = false;
  for (std::size_t k = 0; k < subjects.size(); ++k)
    is_nonlinear = is_nonlinear || (subjects[k].has_individuals &&
                                    (fates.subjects[k].is_crowded || fates.subjects[k].may_arrive));
  const auto is_in_long_row = [&](double time, double margin) {
    return std::ranges::any_of(long_rows, [&](const scenario::Period& row) {
      return time >= row.from + margin && time < row.to - margin;
    });
  };
  for (auto stop = stops.begin(), next = std::next(stop); next != stops.end(); stop = next++) {
    if (is_nonlinear || is_in_long_row(std::midpoint(stop->first, next->first), 0))
      divide(stop->first, next->first, longest, stops);
  }
  double last = 0;
  for (auto& [time, stop] : stops) {
    stop.sets_aside = time - last > longest / 2 && is_in_long_row(time, longest / 2);
    if (stop.sets_aside) last = time;
  }
}

}  // namespace

std::vector<Stop> stops_for(const ObservationOperator& observation_operator, const Fates& fates,
                            const ObservationOperator::Timetable& timetable, double longest) {
  const scenario::RunConfig& config = observation_operator.compiled().config();
  Stops stops;
  for (std::size_t k = 0; k < timetable.observation_times.size(); ++k)
    stop_at(timetable.observation_times[k], stops).observation = k;
  add_events(config, fates, observation_operator.last_time(), stops);
  add_cuts(observation_operator, fates, longest, stops);
  for (std::size_t r = 0; r < observation_operator.rows().size(); ++r) {
    const ObservationOperator::Row& row = observation_operator.rows()[r];
    if (row.tally == nullptr) continue;
    for (auto stop = stops.upper_bound(row.datum->since.value_or(-1));
         stop != stops.upper_bound(row.datum->time); ++stop)
      stop->second.open.push_back(r);
    stops.at(row.datum->time).closing.push_back(r);
  }
  std::vector<Stop> list = {
      {.time = 0, .is_start = true, .makes_whole = config.chance.fates_from == 0}};
  for (auto& entry : stops) list.push_back(std::move(entry.second));
  return list;
}

}  // namespace skerry::workflows
