// A year changes nothing before it, and acts on later years only through the state at its end. On a
// point that state is a few densities, so the chain rule gives all years from a few runs. On a
// mesh, each year needs a run from its own start.
#include "workflows/fit/year_sensitivity.h"

#include "solver/recording.h"

namespace skerry::workflows {
namespace {

using Readings = std::vector<double>;
using solver::State;

/// The relative change of a density, for derivatives with respect to it.
constexpr double density_shift = 1e-6;

/// A run whose readings go wherever `readings` points.
class ObservedRun {
 public:
  ObservedRun(const Runs& runs, const Years& years)
      : evolution(runs.observation_operator.compiled().evolution(
            runs.gradient.instance(runs.values, values_of_years(runs, years)))) {
    recording_.observe = [this, &runs](std::size_t index, const State& state) {
      runs.observation_operator.read(runs.timetable.terms[index], state, *readings);
    };
    evolution.skip_outputs();
    evolution.set_recording(&recording_);
  }
  ObservedRun(const ObservedRun&) = delete;
  ObservedRun& operator=(const ObservedRun&) = delete;

  solver::Evolution evolution;
  Readings* readings = nullptr;

 private:
  solver::Recording recording_;
};

bool is_before(const State& state, double time) { return state.time < time * (1 - 1e-12); }

/// A run that takes the same steps as the leader, from a slightly different state or with other
/// years.
struct Follower {
  ObservedRun* run;
  State state = {};
  Readings readings = {};
};

void add_by_chain_rule(const Runs& runs, const Years& years, const Years& raised,
                       std::vector<Readings>& found) {
  const scenario::RunConfig& config = runs.observation_operator.compiled().config();
  const std::size_t species = config.species();
  const std::size_t count = runs.fates.years;
  std::deque<ObservedRun> all;
  ObservedRun& leading = all.emplace_back(runs, years);
  std::vector<Follower> followers(species, {&leading});
  for (const std::size_t p : runs.fates.acting_years) {
    Years own = years;
    own[p] = raised[p];
    followers.push_back({&all.emplace_back(runs, own)});
  }
  Follower leader{&leading, {}, Readings(runs.timetable.readings)};
  const auto start = [](Follower& own) {
    own.run->readings = &own.readings;
    own.state = own.run->evolution.start();
  };
  start(leader);
  // [effect][species] The change of the logarithm of each density at the start of the year.
  std::vector<Readings> changes(found.size(), Readings(species));
  for (std::size_t year = 0; year < count; ++year) {
    for (std::size_t f = 0; f < followers.size(); ++f) {
      followers[f].state = leader.state;
      followers[f].readings = leader.readings;
      if (f < species) followers[f].state.fields[f][0] *= 1 + density_shift;
      if (f >= species && year == 0) start(followers[f]);
    }
    const double last = runs.observation_operator.last_time();
    const double end = year + 1 < count ? static_cast<double>(year + 1) * config.year : last;
    while (is_before(leader.state, end)) {
      leading.readings = &leader.readings;
      leading.evolution.step(leader.state, end);
      for (Follower& follower : followers) {
        follower.run->readings = &follower.readings;
        follower.run->evolution.follow(follower.state, leader.state);
      }
    }
    std::vector<Readings> next(found.size(), Readings(species));
    for (std::size_t f = 0; f < followers.size(); ++f) {
      // The multiple of this follower's difference from the leader that each effect causes.
      Readings multiples(found.size());
      for (std::size_t e = 0; e < found.size() && f < species; ++e)
        multiples[e] = changes[e][f] / density_shift;
      if (f >= species) multiples[runs.fates.acting_years[f - species] * count + year] = 1;
      for (std::size_t k = 0; k < leader.readings.size(); ++k) {
        const double difference = followers[f].readings[k] - leader.readings[k];
        for (std::size_t e = 0; e < found.size() && difference != 0; ++e)
          found[e][k] += multiples[e] * difference;
      }
      for (std::size_t s = 0; s < species; ++s) {
        const double difference = followers[f].state.log_density(s) - leader.state.log_density(s);
        for (std::size_t e = 0; e < found.size() && std::isfinite(difference); ++e)
          next[e][s] += multiples[e] * difference;
      }
    }
    changes = std::move(next);
  }
}

void add_by_runs(const Runs& runs, const Years& years, const Years& raised,
                 std::vector<Readings>& found) {
  const double length = runs.observation_operator.compiled().config().year;
  const double last = runs.observation_operator.last_time();
  ObservedRun leading(runs, years);
  Readings usual(runs.timetable.readings);
  leading.readings = &usual;
  // Each run starts one step before its year, and so meets the events at the year's start.
  std::vector<State> starts(1);
  for (State state = leading.evolution.start(); is_before(state, last);) {
    const State before = state;
    leading.evolution.step(state);
    while (!is_before(state, static_cast<double>(starts.size()) * length)) starts.push_back(before);
  }
  for (const std::size_t p : runs.fates.acting_years) {
    for (std::size_t year = 0; year < std::min(runs.fates.years, starts.size()); ++year) {
      Years own = years;
      own[p][year] = raised[p][year];
      ObservedRun run(runs, own);
      Readings readings = usual;
      run.readings = &readings;
      for (State state = year == 0 ? run.evolution.start() : starts[year]; is_before(state, last);)
        run.evolution.step(state);
      for (std::size_t k = 0; k < usual.size(); ++k)
        found[p * runs.fates.years + year][k] += readings[k] - usual[k];
    }
  }
}

}  // namespace

formula::Values values_of_years(const Runs& runs, const Years& years) {
  const scenario::Chance& chance = runs.observation_operator.compiled().config().chance;
  formula::Values values;
  for (const std::size_t p : runs.fates.acting_years) {
    for (std::size_t year = 0; year < years[p].size(); ++year)
      values[scenario::key_of_year(chance.years[p].parameter.value, year)] = years[p][year];
  }
  return values;
}

std::vector<Readings> readings_with_each_year_raised(const Runs& runs, const Readings& readings,
                                                     const Years& years, const Years& raised) {
  std::vector<Readings> found(years.size() * runs.fates.years, readings);
  if (runs.fates.acting_years.empty()) return found;
  // A tally carries over from year to year, and is not among the densities.
  const bool is_markov =
      runs.observation_operator.compiled().config().is_well_mixed() &&
      std::ranges::all_of(runs.observation_operator.rows(),
                          [](const ObservationOperator::Row& row) { return row.tally == nullptr; });
  (is_markov ? add_by_chain_rule : add_by_runs)(runs, years, raised, found);
  return found;
}

}  // namespace skerry::workflows
