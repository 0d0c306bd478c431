#include <skerry/study/invasion.h>

#include <skerry/analysis/establishment.h>
#include <skerry/analysis/floquet.h>
#include <skerry/solver/totals.h>

#include <fmt/format.h>

#include <deque>

namespace skerry::study {
namespace {

using solver::State;

/// The residents have this many periods to fall in with the seasons, in a cycle of up to
/// `most_lag`.
constexpr int most_periods = 100;
constexpr std::size_t most_lag = 4;

void advance(solver::Evolution& evolution, State& state, double time) {
  while (state.time < time * (1 - 1e-11)) evolution.step(state, time);
}

}  // namespace

Invasion::Invasion(Checked residents, const ZonedMesh& zoned,
                   std::shared_ptr<const fem::Discretisation> space, analysis::Invader invader)
    : residents_(std::move(residents)),
      zoned_(zoned),
      space_(std::move(space)),
      invader_(std::move(invader)),
      name_(model::names_of(invader_.lineage, residents_.scenario.model())),
      evolution_(evolution_of(residents_, zoned_, space_)) {}

bool Invasion::rates_vary_in_time() const {
  return std::ranges::any_of(residents_.system.zones, [&](const solver::ZoneSystem& zone) {
    return std::ranges::any_of(invader_.lineage, [&](std::size_t s) {
      return (zone.kinetics[s].growth + zone.kinetics[s].source + zone.lethal[s])
          .depends(formula::on_time);
    });
  });
}

std::optional<solver::Cycle> Invasion::cycle_at(double time) const {
  return evolution_.forcing().cycle(time, std::max(residents_.scenario.time.end, time));
}

/// With a period, the invader's kinetics are linear, and the steps fine enough for an exponent.
solver::Evolution Invasion::until(double end, std::optional<double> period) const {
  Checked checked = residents_;
  scenario::Scenario& scenario = checked.scenario;
  scenario.time.end = scenario.output.every = end;
  if (period) {
    checked.system = analysis::linearised(checked.system, scenario, invader_);
    scenario.time.scheme = scenario::Scheme::strang;
    scenario.time.step = std::min(scenario.time.step.value_or(HUGE_VAL), *period / 64);
    scenario.time.tolerance = std::min(scenario.time.tolerance, 1e-5);
    for (scenario::Control& control : scenario.controls) {
      if (control.kind == scenario::Control::Kind::quota &&
          std::ranges::count(invader_.lineage, control.species) > 0)
        control.amount = 0;
    }
  }
  return evolution_of(std::move(checked), zoned_, space_);
}

/// Runs the residents on until they repeat. Returns after how many periods they do.
std::optional<int> Invasion::settle(State& residents, double period) const {
  const double start = residents.time;
  solver::Evolution evolution = until(start + (most_periods + 1) * period, period);
  std::deque<State> earlier;
  for (int turn = 1; turn <= most_periods; ++turn) {
    earlier.push_front(residents);
    earlier.resize(std::min(earlier.size(), most_lag));
    advance(evolution, residents, solver::tidy(start + turn * period));
    // A slow spiral into a cycle of one period nearly repeats after several, so those are last.
    const bool is_last = turn == most_periods;
    for (std::size_t lag = 0; lag < (is_last ? earlier.size() : 1); ++lag) {
      bool repeats = true;
      for (std::size_t s = 0; s < residents_.system.species(); ++s) {
        const double size =
            std::max(solver::rms_difference(*space_, residents.fields[s]),
                     1e-6 * solver::rms_difference(*space_, earlier.back().fields[s]));
        repeats = repeats &&
                  solver::rms_difference(*space_, residents.fields[s], &earlier[lag].fields[s]) <=
                      (is_last ? 1e-4 : 1e-6) * size;
      }
      if (repeats) return static_cast<int>(lag) + 1;
    }
  }
  return std::nullopt;
}

Invasion::Verdict Invasion::verdict_among(State residents, const Notify& notify) {
  const auto cycle = cycle_at(residents.time);
  if (!cycle && !analysis::needs_mates(residents_.system, invader_.lineage))
    return {
        analysis::establishment(evolution_.problem(), zoned_.map_variables, residents, invader_),
        {}};

  double period = cycle ? cycle->period : 1;
  if (cycle && !cycle->repeats) {
    notify(fmt::format(
        "Warning: the rates differ from one period of the seasons to the next. The exponent of {} "
        "is that of t = {:g} to {:g}; for another period, give --time.",
        name_, residents.time, residents.time + period));
  } else if (const auto turns = cycle ? settle(residents, period) : 1) {
    period *= *turns;
  } else {
    period *= 16;
    notify(fmt::format(
        "Warning: after {} periods of the seasons, the residents still do not repeat. The exponent "
        "of {} is its mean growth over the next 16; run the scenario to see what it does.",
        most_periods, name_));
  }
  solver::Evolution evolution = until(residents.time + 2 * period, cycle ? cycle->period : period);
  Verdict verdict = {
      analysis::floquet(evolution, zoned_.map_variables, residents, invader_, period),
      cycle ? std::optional(period) : std::nullopt};
  if (verdict.found.uncertainty > 1e-3 * std::abs(verdict.found.best()) + 1e-4 / period) {
    notify(
        fmt::format("Warning: the growth rate of {} has not converged, and may be off by {:.2g}.",
                    name_, verdict.found.uncertainty));
  }
  return verdict;
}

void Invasion::run_residents(State& residents, double time) {
  for (const std::size_t s : invader_.lineage) std::ranges::fill(residents.fields[s], 0);
  advance(evolution_, residents, time);
  for (const std::size_t s : invader_.lineage) std::ranges::fill(residents.fields[s], 0);
}

double Invasion::best_at(double time) {
  State residents = evolution_.start();
  run_residents(residents, time);
  return verdict_among(residents, listener({})).found.best();
}

void Invasion::warn_of_culls(double time, bool is_seasonal, const Notify& notify) const {
  using Kind = scenario::Control::Kind;
  for (const scenario::Control& control : residents_.scenario.controls) {
    if (std::ranges::count(invader_.lineage, control.species) == 0 || control.amount == 0 ||
        control.period.from > residents_.scenario.time.end)
      continue;
    if (control.kind == Kind::quota && control.period.to > time) {
      notify(fmt::format(
          "Warning: the eigenvalue of {} leaves out the Quota of '{}', which takes all of a rare "
          "species in its zones. Give a Rate instead, or run the scenario.",
          name_, control.name));
    } else if (control.kind == Kind::fraction && !is_seasonal && control.period.from > time) {
      notify(
          fmt::format("Warning: the eigenvalue of {} leaves out the Fraction of '{}', which comes "
                      "later, at t = "
                      "{:g}. Run the scenario to see what it does.",
                      name_, control.name, control.period.from));
    }
  }
}

/// The End, a time before it, and the middles of the longest stretches between two switches.
std::set<double> Invasion::later_times(double time) const {
  constexpr std::size_t most_stretches = 8;
  const scenario::Scenario& scenario = residents_.scenario;
  const double end = scenario.time.end;
  const std::vector<double>& switches = evolution_.forcing().switches();
  std::set<double> dates(switches.begin(), switches.end());
  for (const scenario::Control& control : scenario.controls)
    dates.insert({control.period.from, control.period.to});
  for (const scenario::Fence& fence : scenario.fences)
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

Invasion::Verdict Invasion::arriving_at(double time, const Notify& notify) {
  const scenario::Scenario& scenario = residents_.scenario;
  State residents = evolution_.start();
  run_residents(residents, time);
  Verdict verdict = verdict_among(residents, notify);
  warn_of_culls(time, verdict.period.has_value(), notify);
  if (verdict.period || time >= scenario.time.end) return verdict;

  // The eigenvalue is the growth in a run only for as long as the residents and the rates stay.
  const double now = verdict.found.best();
  for (const double when : later_times(time)) {
    run_residents(residents, when);
    // A control that lasts until the End is not read at the moment that it stops.
    State then = residents;
    then.time *= 1 - 1e-9;
    const double later = verdict_among(then, listener({})).found.best();
    const double change = later == now ? 0 : std::abs(later - now);
    if (change <= 0.05 * std::min(std::abs(now), std::abs(later)) + 1e-3 / scenario.time.end)
      continue;
    notify(fmt::format(
        "Warning: the eigenvalue of {} is {:.4g} at t = {:g}, but {:.4g} at t = {:g}, because the "
        "residents or the rates change. It holds only for a while; for another time, give --time.",
        name_, now, time, later, residents.time));
    break;
  }
  return verdict;
}

}  // namespace skerry::study
