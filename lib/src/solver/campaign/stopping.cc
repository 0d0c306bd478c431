#include "solver/campaign/stopping.h"

#include "solver/traps/sessions.h"

namespace skerry::solver {
namespace {

/// As the catch within the rule's window nears one animal, the deadline moves on by less and less.
/// It stays where it is once that is less than this share of the window.
constexpr double least_postponement = 0.002;
/// The tally is interpolated between steps, so the window must hold several of them.
constexpr double steps_in_a_window = 12;

}  // namespace

Deadline::Deadline(const scenario::Control& control, double end) : control_(control) {
  if (!control.until->counts_nights) return;
  times_ = trap_switches(control, end);
  times_.insert(times_.end(),
                {std::min(control.period.from, end), std::min(control.period.to, end)});
  std::ranges::sort(times_);
  for (const double time : times_) {
    double& nights = nights_.emplace_back();
    for (const scenario::Trap& trap : control.traps)
      nights += Sessions(control, trap).nights_by(time);
  }
}

double Deadline::after(double time) const {
  if (!control_.until->counts_nights) return time + control_.until->length;
  const auto interpolate = [](const std::vector<double>& from, const std::vector<double>& to,
                              double value) {
    const std::size_t k = std::ranges::lower_bound(from, value * (1 - 1e-12)) - from.begin();
    if (k == 0 || k == from.size()) return k == 0 ? to.front() : HUGE_VAL;
    return std::lerp(to[k - 1], to[k],
                     std::min((value - from[k - 1]) / (from[k] - from[k - 1]), 1.0));
  };
  return interpolate(nights_, times_, interpolate(times_, nights_, time) + control_.until->length);
}

double Deadline::after_catch(double time, std::size_t trap) const {
  if (control_.check_interval == 0) return after(time);
  return after(std::max(time, Sessions(control_, control_.traps[trap]).between_checks(time).to));
}

double Deadline::shortest_window() const {
  if (!control_.until->counts_nights) return control_.until->length;
  return control_.until->length * control_.night / static_cast<double>(control_.traps.size());
}

StoppingRules::StoppingRules(const scenario::RunConfig& config) : config_(config) {
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control& control = config.controls[c];
    if (control.until && control.member == 0) deadlines_.try_emplace(c, control, config.time.end);
  }
}

void StoppingRules::update(State& state) const {
  for (const auto& [lead, deadline] : deadlines_) {
    state.stops.resize(config_.controls.size(), HUGE_VAL);
    state.recent_catches.resize(config_.controls.size());
    double& stop = state.stops[lead];
    if (state.time > stop * (1 + 1e-11)) continue;
    double catches = 0;
    for (std::size_t c = lead; c < config_.controls.size() && config_.lead_of(c) == lead; ++c)
      catches += state.removed[c] + state.found[c];
    auto& history = state.recent_catches[lead];
    if (const std::pair entry(state.time, catches); history.empty() || history.back() != entry)
      history.push_back(entry);
    if (catches < 1) {
      stop = deadline.with_no_catch();
      continue;
    }
    // The last whole animal was caught when the tally passed its present value less one.
    const auto later =
        std::ranges::upper_bound(history, catches - 1, {}, &std::pair<double, double>::second);
    double time = state.time;  // so many have been caught that one more is lost in round-off
    if (later != history.end() && later != history.begin()) {
      time = std::lerp(later[-1].first, later->first,
                       (catches - 1 - later[-1].second) / (later->second - later[-1].second));
      history.erase(history.begin(), later - 1);
    }
    const double next = deadline.after_catch(time);
    const bool is_due = state.time > stop * (1 - 1e-11);
    if (!is_due || next - stop > least_postponement * (stop - time)) stop = next;
  }
}

double StoppingRules::next_stop(const State& state) const {
  double next = HUGE_VAL;
  for (const auto& [lead, deadline] : deadlines_) {
    const scenario::Control& control = config_.controls[lead];
    const double stop = state.stop_of(lead);
    if (stop <= state.time * (1 + 1e-11)) continue;
    if (stop < control.period.to) next = std::min(next, stop);
    if (control.kind != scenario::Control::Kind::fraction && control.period.contains(state.time))
      next = std::min(next, state.time + deadline.shortest_window() / steps_in_a_window);
  }
  return next;
}

}  // namespace skerry::solver
