#include "solver/traps/sessions.h"

#include "support/limits.h"

#include <set>

namespace skerry::solver {

Sessions::Sessions(const scenario::Control& control, const scenario::Trap& trap)
    : effort(1 / control.night), control_(control) {
  first.from = trap.from.value_or(control.period.from);
  first.to =
      trap.to.value_or(trap.nights ? first.from + *trap.nights * control.night : control.period.to);
  first.to = control.response ? first.from : std::max(first.to, first.from);
  if (trap.nights && trap.to && first.to > first.from)
    effort = *trap.nights / (first.to - first.from);
}

double Sessions::effort_at(double time) const {
  if (!control_.period.contains(time) || time < first.from) return 0;
  const double since =
      control_.every > 0 ? std::fmod(time - first.from, control_.every) : time - first.from;
  return since < first.to - first.from ? effort * control_.catchability_at(time) : 0;
}

double Sessions::nights_by(double time) const {
  const double length = first.to - first.from;
  const auto time_set = [&](double until) {
    const double since = std::max(until - first.from, 0.0);
    if (control_.every == 0) return std::min(since, length);
    const double rounds = std::floor(since / control_.every);
    return rounds * length + std::min(since - rounds * control_.every, length);
  };
  const auto [from, to] = control_.period;
  return effort * (time_set(std::clamp(time, from, to)) - time_set(from));
}

scenario::Period Sessions::between_checks(double time) const {
  const double every = control_.every;
  const double start =
      first.from + (every > 0 ? every * std::floor((time - first.from) / every) : 0);
  const double end = std::min(start + (first.to - first.from), control_.period.to);
  const double interval = control_.check_interval;
  const double last = start + (interval > 0 ? interval * std::floor((time - start) / interval) : 0);
  return {std::max(last, control_.period.from),
          interval > 0 ? std::min(last + interval, end) : end};
}

double Sessions::checks_by(double time, double stop) const {
  const double interval = control_.check_interval;
  const double length = first.to - first.from;
  if (interval == 0 || length == 0) return 0;
  const auto count = [&](double until, bool is_taken_up) {
    const double since = std::max(until - first.from, 0.0);
    const double rounds = control_.every > 0 ? std::floor(since / control_.every) : 0;
    const double set = std::min(since - rounds * control_.every, length);
    const double whole = rounds > 0 ? rounds * std::ceil(length / interval - 1e-9) : 0;
    return whole + (is_taken_up || set > length * (1 - 1e-9) ? std::ceil(set / interval - 1e-9)
                                                             : std::floor(set / interval + 1e-9));
  };
  const double from = control_.period.from;
  const double to = std::max(std::min(control_.period.to, stop), from);
  if (time <= from) return 0;
  return count(std::min(time, to), time > to * (1 - 1e-11)) - count(from, false);
}

std::vector<double> check_times(const scenario::Control& control, double end) {
  if (control.check_interval == 0 || control.response) return {};
  std::set<std::pair<double, double>> sessions;
  for (const scenario::Trap& trap : control.traps) {
    const scenario::Period first = Sessions(control, trap).first;
    sessions.emplace(first.from, first.to);
  }
  std::vector<double> times;
  const double last = std::min(end, control.period.to);
  for (const auto& [from, to] : sessions) {
    for (int round = 0; round == 0 || (control.every > 0 && from + round * control.every < last);
         ++round) {
      const double shift = round * control.every;
      for (int k = 1; from + k * control.check_interval < std::min(to, last - shift); ++k)
        times.push_back(from + shift + k * control.check_interval);
      if (static_cast<double>(times.size()) > limits::point_records)
        refuse(control.place,
               "these traps are checked at millions of different times. Give a longer Checked "
               "every, or fewer dates.");
    }
  }
  std::erase_if(times, [&](double time) { return time <= control.period.from; });
  return times;
}

std::vector<double> trap_switches(const scenario::Control& control, double end) {
  std::set<double> firsts;
  for (const scenario::Trap& trap : control.traps) {
    const scenario::Period first = Sessions(control, trap).first;
    firsts.insert({first.from, first.to});
  }
  std::vector<double> times;
  for (std::size_t year = 1; year < control.catchability.size(); ++year) {
    if (control.catchability[year] != control.catchability[year - 1])
      times.push_back(static_cast<double>(year) * control.year());
  }
  for (const double first : firsts) {
    for (int k = 0; first + k * control.every <= std::min(end, control.period.to); ++k) {
      if (const double time = first + k * control.every; time > control.period.from)
        times.push_back(time);
      if (control.every == 0) break;
      if (static_cast<double>(times.size()) > limits::point_records)
        refuse(control.place,
               "these traps are set and taken up millions of times. Give a longer Every, or fewer "
               "dates.");
    }
  }
  return times;
}

}  // namespace skerry::solver
