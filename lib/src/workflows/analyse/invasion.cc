#include "workflows/analyse/invasion.h"

#include "analysis/establishment.h"
#include "analysis/floquet.h"
#include "solver/totals.h"

#include <fmt/format.h>

#include <deque>
#include <numeric>
#include <utility>
#include "analysis/frozen_residents.h"
#include "solver/coefficients.h"
#include "solver/restrictions.h"
#include "solver/traps/sessions.h"
#include "support/diagnostics.h"
#include "workflows/analyse/unreached_walls.h"

namespace skerry::workflows {
namespace {

using solver::State;

/// The most seasonal periods that the residents get to become periodic, and the most in their
/// cycle.
constexpr int most_periods = 100;
constexpr std::size_t most_lag = 4;

void advance(solver::Evolution& evolution, State& state, double time) {
  while (state.time < time * (1 - 1e-11)) evolution.step(state, time);
}

/// Returns the run of the residents alone. The lineage has no thresholds, which would hide its
/// growth, and the controls act as they do on a rare population.
solver::ModelInstance without(const model::SpeciesList& lineage,
                              const setup::CompiledScenario& compiled) {
  solver::ModelInstance run = compiled.instantiate();
  for (const std::size_t s : lineage) run.config.thresholds[s] = 0;
  run.system = compiled.system({}, run.config);
  rule_out_unreached_walls(run, lineage, compiled);
  return while_rare(without_arrivals(std::move(run), lineage), lineage);
}

}  // namespace

Invasion::Invasion(const setup::CompiledScenario& compiled, analysis::Invader invader)
    : compiled_(compiled),
      residents_(without(invader.lineage, compiled)),
      invader_(std::move(invader)),
      name_(model::names_of(invader_.lineage, residents_.config.model())),
      evolution_(compiled.evolution(residents_)) {}

bool Invasion::rates_vary_in_time() const {
  const auto is_own = [&](std::size_t field, solver::Role role) {
    return std::ranges::count(invader_.lineage, field) > 0 && role != solver::Role::individual &&
           role != solver::Role::initial;
  };
  return std::ranges::any_of(residents_.system.zones, [&](const solver::ZoneSystem& zone) {
    return std::ranges::any_of(coefficients_of(zone, residents_.config, is_own),
                               [](formula::Expression e) { return e.depends(formula::on_time); });
  });
}

std::optional<solver::Cycle> Invasion::cycle_at(double time) const {
  return evolution_.forcing().cycle(time, std::max(residents_.config.time.end, time));
}

/// Returns the run linearised in the invader, with steps short enough for a Floquet exponent.
solver::ModelInstance Invasion::linear_run(double end, double period) const {
  solver::ModelInstance run = residents_;
  scenario::RunConfig& config = run.config;
  const auto invades = [&](std::size_t s) { return std::ranges::count(invader_.lineage, s) > 0; };
  config.time.end = config.output.every = end;
  run.system = analysis::linearised(run.system, config, invader_);
  config.time.scheme = scenario::Scheme::strang;
  config.time.step = std::min(config.time.step.value_or(HUGE_VAL), period / 64);
  config.time.tolerance = std::min(config.time.tolerance, 1e-5);
  for (scenario::Ages& ages : config.ages) {  // the cohort width must divide the period
    if (ages.has_cohorts && invades(ages.species))
      ages.width = period / std::ceil(period / ages.width - 1e-9);
  }
  return run;
}

/// Sets the invader to 0, with as many cohorts as `problem` has.
void Invasion::clear_invader(State& state, const solver::DiscreteProblem& problem) const {
  for (const std::size_t s : invader_.lineage) {
    std::ranges::fill(state.fields[s], 0);
    const solver::AgeStructure* const ages = problem.ages_of(s);
    if (ages == nullptr) continue;
    state.cohorts[ages->index].assign(ages->cohorts(), state.fields[s]);
    ages->sum_up(state, ages->at(state.time));
  }
}

analysis::Establishment Invasion::with_frozen_residents(const State& residents,
                                                        double& period) const {
  const solver::MapVariables& map_variables = compiled_.zoned().map_variables;
  const analysis::Pace pace =
      analysis::pace_for(evolution_.problem(), map_variables, residents, invader_);
  period = pace.period;
  solver::ModelInstance run = linear_run(2 * period, period);
  run.config.time.step = std::min(*run.config.time.step, pace.step);
  model::SpeciesList others(run.system.fields());
  std::iota(others.begin(), others.end(), 0);
  std::erase_if(others, [&](std::size_t field) {
    return std::ranges::count(invader_.lineage, run.config.species_of_group(field)) > 0;
  });
  solver::Evolution evolution =
      compiled_.evolution(frozen_at(holding(std::move(run), others), residents.time));
  State start = evolution.start();
  std::copy_n(residents.fields.begin(), start.fields.size(), start.fields.begin());
  clear_invader(start, evolution.problem());
  return analysis::floquet(evolution, map_variables, start, invader_, period);
}

/// Advances the residents until they are periodic. Returns their cycle's length in periods, if any.
std::optional<int> Invasion::settle(State& residents, double period) const {
  const double start = residents.time;
  solver::Evolution evolution =
      compiled_.evolution(linear_run(start + (most_periods + 1) * period, period));
  clear_invader(residents, evolution.problem());
  std::deque<State> earlier;
  for (int turn = 1; turn <= most_periods; ++turn) {
    earlier.push_front(residents);
    earlier.resize(std::min(earlier.size(), most_lag));
    advance(evolution, residents, solver::tidy(start + turn * period));
    // Slow convergence to a one-period cycle can mimic a longer one, so test longer lags last.
    const bool is_last = turn == most_periods;
    for (std::size_t lag = 0; lag < (is_last ? earlier.size() : 1); ++lag) {
      bool repeats = true;
      for (std::size_t s = 0; s < residents_.system.species(); ++s) {
        const double size = std::max(
            solver::rms_difference(*evolution.problem().space, residents.fields[s]),
            1e-6 * solver::rms_difference(*evolution.problem().space, earlier.back().fields[s]));
        repeats = repeats &&
                  solver::rms_difference(*evolution.problem().space, residents.fields[s],
                                         &earlier[lag].fields[s]) <= (is_last ? 1e-4 : 1e-6) * size;
      }
      if (repeats) return static_cast<int>(lag) + 1;
    }
  }
  return std::nullopt;
}

Invasion::InvasionResult Invasion::verdict_among(State residents, const Notify& notify) {
  const auto cycle = cycle_at(residents.time);
  const auto checked = [&](analysis::Establishment found, double period) {
    if (found.uncertainty > 1e-3 * std::abs(found.best()) + 1e-4 / period)
      notify(warning("the growth rate of {} has not converged, and may be off by {:.2g}.", name_,
                     found.uncertainty));
    return InvasionResult{std::move(found), cycle ? std::optional(period) : std::nullopt};
  };
  const bool has_ages = std::ranges::any_of(
      invader_.lineage, [&](std::size_t s) { return residents_.config.ages_of(s).has_value(); });
  if (!cycle && !analysis::needs_mates(residents_.system, invader_.lineage)) {
    if (!has_ages && !analysis::jumps(residents_.system, invader_.lineage))
      return {analysis::establishment(evolution_.problem(), compiled_.zoned().map_variables,
                                      residents, invader_),
              {}};
    double period = 0;
    analysis::Establishment found = with_frozen_residents(residents, period);
    return checked(std::move(found), period);
  }

  double period = cycle ? cycle->period : 1;
  if (cycle && !cycle->repeats) {
    notify(
        warning("the rates differ from one period of the seasons to the next. The exponent of {} "
                "is that of t = {:g} to {:g}; for another period, give --time.",
                name_, residents.time, residents.time + period));
  } else if (const auto turns = cycle ? settle(residents, period) : 1) {
    period *= *turns;
  } else {
    period *= 16;
    notify(
        warning("after {} periods of the seasons, the residents still do not repeat. The exponent "
                "of {} is its mean growth over the next 16; run the scenario to see what it does.",
                most_periods, name_));
  }
  solver::Evolution evolution =
      compiled_.evolution(linear_run(residents.time + 2 * period, cycle ? cycle->period : period));
  clear_invader(residents, evolution.problem());
  return checked(
      analysis::floquet(evolution, compiled_.zoned().map_variables, residents, invader_, period),
      period);
}

void Invasion::run_residents(State& residents, double time) {
  clear_invader(residents, evolution_.problem());
  advance(evolution_, residents, time);
  clear_invader(residents, evolution_.problem());
}

double Invasion::best_at(double time) {
  State residents = evolution_.start();
  run_residents(residents, time);
  return verdict_among(residents, setup::listener({})).found.best();
}

void Invasion::warn_of_culls(double time, bool is_seasonal, const Notify& notify) const {
  using Kind = scenario::Control::Kind;
  for (const scenario::Control& control : residents_.config.controls) {
    if (control.kind != Kind::fraction || is_seasonal || control.amount == 0 ||
        std::ranges::count(invader_.lineage, control.species) == 0 || control.period.from <= time ||
        control.period.from > residents_.config.time.end)
      continue;
    notify(
        warning("the eigenvalue of {} is its growth from t = {:g} on, and the Fraction of '{}' "
                "comes later, at t = {:g}. Run the scenario to see what it does.",
                name_, time, control.name, control.period.from));
  }
}

/// Returns times for checking the eigenvalue: the End, one earlier time, and the midpoints of the
/// longest intervals between switches.
std::set<double> Invasion::later_times(double time) const {
  constexpr std::size_t most_stretches = 8;
  const scenario::RunConfig& config = residents_.config;
  const double end = config.time.end;
  const std::vector<double>& switches = evolution_.forcing().switches();
  std::set<double> dates(switches.begin(), switches.end());
  for (const scenario::Control& control : config.controls) {
    dates.insert({control.period.from, control.period.to});
    for (const double date : solver::trap_switches(control, end)) dates.insert(date);
  }
  for (const scenario::Fence& fence : config.fences)
    dates.insert({fence.period.from, fence.period.to});
  std::erase_if(dates, [&](double date) { return date <= time || date >= end; });
  std::multimap<double, double, std::greater<>> middles;  // by length
  for (auto date = dates.begin(); date != dates.end() && std::next(date) != dates.end(); ++date)
    middles.emplace(*std::next(date) - *date, (*date + *std::next(date)) / 2);
  std::set<double> times = {std::lerp(time, end, 0.382), end};
  for (auto middle = middles.begin(); middle != middles.end() && times.size() < 2 + most_stretches;
       ++middle)
    times.insert(middle->second);
  return times;
}

Invasion::InvasionResult Invasion::arriving_at(double time, const Notify& notify) {
  const scenario::RunConfig& config = residents_.config;
  State residents = evolution_.start();
  run_residents(residents, time);
  InvasionResult verdict = verdict_among(residents, notify);
  warn_of_culls(time, verdict.period.has_value(), notify);
  if (verdict.period || time >= config.time.end) return verdict;

  // The eigenvalue predicts a run's growth only while the residents and the rates are constant.
  const double now = verdict.found.best();
  for (const double when : later_times(time)) {
    run_residents(residents, when);
    // Evaluate slightly earlier, so that a control which lasts until the End is still active.
    State then = residents;
    then.time *= 1 - 1e-9;
    const double later = verdict_among(then, setup::listener({})).found.best();
    const double change = later == now ? 0 : std::abs(later - now);
    if (change <= 0.05 * std::min(std::abs(now), std::abs(later)) + 1e-3 / config.time.end)
      continue;
    notify(warning(
        "the eigenvalue of {} is {:.4g} at t = {:g}, but {:.4g} at t = {:g}, because the residents "
        "or the rates change. It holds only for a while; for another time, give --time.",
        name_, now, time, later, residents.time));
    break;
  }
  return verdict;
}

}  // namespace skerry::workflows
