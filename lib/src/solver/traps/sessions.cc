#include "solver/traps/sessions.h"

#include "support/limits.h"

#include <set>

namespace skerry::solver {

Sessions::Sessions(const scenario::Control& control, const scenario::Trap& trap)
    : effort(1 / control.night), control_(control) {
  first.from = trap.from.value_or(control.period.from);
  first.to =
      trap.to.value_or(trap.nights ? first.from + *trap.nights * control.night : control.period.to);
  first.to = std::max(first.to, first.from);
  if (trap.nights && trap.to && first.to > first.from)
    effort = *trap.nights / (first.to - first.from);
}

double Sessions::effort_at(double time) const {
  if (!control_.period.contains(time) || time < first.from) return 0;
  const double since =
      control_.every > 0 ? std::fmod(time - first.from, control_.every) : time - first.from;
  return since < first.to - first.from ? effort : 0;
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

std::vector<double> trap_switches(const scenario::Control& control, double end) {
  std::set<double> firsts;
  for (const scenario::Trap& trap : control.traps) {
    const scenario::Period first = Sessions(control, trap).first;
    firsts.insert({first.from, first.to});
  }
  std::vector<double> times;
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
