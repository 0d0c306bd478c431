#include "analysis/long_run.h"

#include "analysis/perturbed_run.h"
#include "solver/totals.h"

namespace skerry::analysis {
namespace {

using solver::State;

/// Reads the totals once in each period of the forcing, by making a step land there.
class Stroboscope {
 public:
  explicit Stroboscope(const solver::Evolution& evolution) {
    const double end = evolution.problem().config.time.end;
    const auto cycle = evolution.forcing().cycle(end / 2, end);
    if (!cycle || !cycle->repeats || end / cycle->period > 1e6) return;
    // On a mesh, automatic steps fall differently in each period, and so do their errors.
    strobe = {cycle->period, evolution.problem().config.is_well_mixed() ? 2e-3 : 1e-2};
    phase_ = cycle->phase;
    turn_ = std::ceil(-phase_ / cycle->period - 1e-9);
  }

  /// The time not to step past. An extra stop in mid-period shows whether the totals vary at all.
  [[nodiscard]] double next_stop(double time) const {
    const bool has_just_read = strobe && std::abs(next() - strobe->period - time) <= 1e-11 * time;
    return has_just_read ? next() - strobe->period / 2 : next();
  }

  [[nodiscard]] double next() const {
    return strobe ? solver::tidy(phase_ + turn_ * strobe->period) : HUGE_VAL;
  }

  [[nodiscard]] bool is_due(double time) const { return time >= next() - 1e-11 * time; }

  void read(const std::vector<double>& totals) {
    strobe->totals.push_back(totals);
    ++turn_;
  }

  std::optional<Strobe> strobe;

 private:
  double phase_ = 0;
  double turn_ = 0;
};

std::vector<double> totals_of(const solver::DiscreteProblem& problem, const State& state) {
  std::vector<double> totals;
  for (const auto& by_zone :
       solver::zone_totals(*problem.space, std::span(state.fields).first(problem.system.species())))
    totals.push_back(by_zone.back().sum);
  return totals;
}

}  // namespace

LongRun long_run(solver::Evolution& evolution, const std::function<void(State&)>& observe) {
  const solver::DiscreteProblem& problem = evolution.problem();
  const std::size_t species = problem.system.species();
  const double end = problem.config.time.end;
  LongRun run{evolution.start(), {{}, std::vector<std::vector<double>>(species)}, NAN, {}};
  State& state = run.state;
  Stroboscope stroboscope(evolution);
  // Without stops for output, fixed steps fall alike in every period, so their errors cannot create
  // a spurious cycle.
  if (stroboscope.strobe) evolution.skip_outputs();
  PerturbedRun perturbed(evolution);
  for (;; perturbed.follow(state)) {
    observe(state);
    if (stroboscope.is_due(state.time)) stroboscope.read(totals_of(problem, state));
    if (state.time >= end / 2 &&
        (run.series.times.empty() || state.time > run.series.times.back())) {
      run.series.times.push_back(state.time);
      const std::vector<double> totals = totals_of(problem, state);
      for (std::size_t s = 0; s < species; ++s) run.series.totals[s].push_back(totals[s]);
    }
    if (evolution.has_ended(state)) break;
    evolution.step(
        state, std::min(stroboscope.next_stop(state.time), state.time + perturbed.longest_step()));
  }

  const double duration = end - run.series.times.front();
  run.lyapunov = perturbed.exponent(duration);
  run.regime = stroboscope.strobe ? classify(run.series, run.lyapunov, *stroboscope.strobe)
                                  : classify(run.series, run.lyapunov);
  // A perturbation grows and shrinks round a cycle, so average its growth over whole cycles.
  const double period = run.regime.period;
  if (period > 0 && period <= duration) {
    run.lyapunov = perturbed.exponent(period * std::floor(duration / period));
  } else if (run.regime.name == "steady" && run.regime.whole_turns != 0) {
    run.lyapunov = perturbed.exponent(run.regime.whole_turns);
  }
  return run;
}

}  // namespace skerry::analysis
