#include "solver/stepping/schedule.h"
#include "solver/traps/sessions.h"

#include "support/text.h"

#include <fmt/format.h>

namespace skerry::solver {
namespace {

using Kind = Event::Kind;

bool same_time(double earlier, double later) { return later - earlier <= 1e-12 * later; }

/// Returns the sort key of simultaneous events. A new cohort precedes every observation.
std::pair<Kind, bool> turn_of(const Event& event, const scenario::RunConfig& config) {
  using Order = scenario::ObservationTime::Order;
  if (event.kind == Kind::known_total && event.item == 1) return {Kind::known_catch, true};
  const Order turn = event.kind == Kind::observation ? config.observation_times[event.index].turn
                                                     : Order::with_counts;
  if (turn == Order::with_counts) return {event.kind, false};
  return {turn == Order::first ? Kind::new_cohort : Kind::known_catch, true};
}

/// Divides each interval between the scenario's own events into Time::least_steps, unless the fixed
/// step already does so.
void add_step_ends(const scenario::Time& time, std::vector<Event>& events) {
  if (!time.step || time.least_steps == 1) return;
  double start = 0;
  for (std::size_t k = 0, count = events.size(); k < count; ++k) {
    if (events[k].kind == Kind::new_cohort || events[k].kind == Kind::observation) continue;
    const double length = events[k].time - start;
    const bool is_brief =
        length > 1e-7 * time.end && length < (1 - 1e-6) * *time.step * time.least_steps;
    for (int part = 1; is_brief && part < time.least_steps; ++part)
      events.push_back({start + length * part / time.least_steps, Kind::step_end});
    start = events[k].time;
  }
  std::ranges::stable_sort(events, {}, &Event::time);
}

}  // namespace

double tidy(double time) {
  // This fast path equals printing and parsing, if the power of ten is exact and the rounding is
  // not close to a tie.
  if (time >= 1e-8 && time < 1e14) {
    double scale = 1;
    while (time * scale < 1e13) scale *= 10;
    const double digits = std::round(time * scale);
    if (std::abs(time * scale - digits) < 0.4) return digits / scale;
  }
  return to_number(fmt::format("{:.14g}", time)).value_or(time);
}

std::vector<Event> schedule(const scenario::RunConfig& config, std::span<const double> switches) {
  const double end = config.time.end;
  std::vector<Event> events = {{end, Kind::output}};
  for (int k = 0; k * config.output.every < end * (1 - 1e-9); ++k)
    events.push_back({tidy(k * config.output.every), Kind::output});
  for (std::size_t r = 0; r < config.releases.size(); ++r)
    events.push_back({config.releases[r].time, Kind::release, r});
  for (std::size_t k = 0; k < config.known_totals.size(); ++k) {
    const scenario::KnownTotal& known = config.known_totals[k];
    events.push_back({known.time, Kind::known_total, k, 0});
    if (known.caught > 0) events.push_back({known.time, Kind::known_total, k, 1});
  }
  const auto add_period = [&](const scenario::Period& period) {
    events.push_back({period.from, Kind::switching});
    events.push_back({period.to, Kind::switching});
  };
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control& control = config.controls[c];
    for (std::size_t k = 0; k < control.catches.size(); ++k)
      events.push_back({control.catches[k].time, Kind::known_catch, c, k});
    if (control.kind == scenario::Control::Kind::catches) continue;
    add_period(control.period);
    for (const double time : trap_switches(control, end))
      events.push_back({tidy(time), Kind::switching});
    if (control.can_close()) {
      for (const double time : check_times(control, end))
        events.push_back({tidy(time), Kind::switching});
    }
    if (control.kind != scenario::Control::Kind::fraction) continue;
    events.push_back({control.period.from, Kind::fraction, c});
    for (int k = 1; control.every > 0; ++k) {
      const double time = tidy(control.period.from + k * control.every);
      if (time > end || !control.period.contains(time)) break;
      events.push_back({time, Kind::fraction, c});
    }
  }
  for (const scenario::Fence& fence : config.fences) add_period(fence.period);
  for (std::size_t a = 0; a < config.ages.size(); ++a) {
    const scenario::Ages& ages = config.ages[a];
    for (int k = 1; ages.has_cohorts && tidy(k * ages.width) <= end; ++k)
      events.push_back({tidy(k * ages.width), Kind::new_cohort, a});
  }
  for (std::size_t k = 0; k < config.observation_times.size(); ++k)
    events.push_back({config.observation_times[k].time, Kind::observation, k});
  for (const double time : switches) events.push_back({tidy(time), Kind::switching});

  std::erase_if(events, [&](const Event& event) { return event.time > end; });
  std::ranges::stable_sort(events, {}, &Event::time);
  add_step_ends(config.time, events);
  for (auto first = events.begin(); first != events.end();) {
    const auto last = std::find_if(first, events.end(), [&](const Event& event) {
      return !same_time(first->time, event.time);
    });
    const auto output = std::ranges::find(first, last, Kind::output, &Event::kind);
    const double time = (output != last ? output : first)->time;
    for (auto event = first; event != last; ++event) event->time = time;
    std::ranges::stable_sort(first, last, {},
                             [&](const Event& event) { return turn_of(event, config); });
    first = last;
  }
  return events;
}

}  // namespace skerry::solver
