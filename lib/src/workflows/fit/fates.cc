#include "workflows/fit/fates.h"

#include "solver/coefficients.h"
#include "stochastic/channels.h"
#include "stochastic/target.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

using scenario::Control;

bool has_member(const Subject& subject, std::size_t species) {
  return std::ranges::count(subject.species, species) > 0;
}

/// Returns values of the unknowns at which every rate that can be above 0 is so at least once.
std::vector<formula::Values> extreme_values(const setup::CompiledScenario& compiled,
                                            std::span<const numerics::Prior> priors) {
  std::map<std::string, std::array<double, 3>> ranges;
  for (std::size_t k = 0; k < priors.size(); ++k)
    ranges[compiled.scenario().fit_input.unknowns[k].name.value] = {
        priors[k].quantile(0.53), priors[k].quantile(1e-3), priors[k].quantile(1 - 1e-3)};
  for (const auto& [parameter, distribution] : compiled.config().chance.years)
    ranges[parameter.value] = {distribution.quantile(0.53), distribution.quantile(1e-3),
                               distribution.quantile(1 - 1e-3)};
  formula::Values middle;
  for (const auto& [name, range] : ranges) middle[name] = range[0];
  std::vector<formula::Values> all;
  for (const auto& [name, range] : ranges) {
    for (const double value : {range[1], range[2]}) all.emplace_back(middle)[name] = value;
  }
  return all;
}

/// Adds what these equations show to `found`, and returns whether any event befalls the animals.
bool study_equations(const scenario::RunConfig& config, const solver::EquationSystem& system,
                     const Subject& subject, Fates::OfSubject& found) {
  found.may_arrive =
      found.may_arrive || system.never_born(subject.species).size() < subject.species.size();
  if (!subject.has_individuals) return found.is_crowded = true;
  const stochastic::Channels channels(config, system);
  bool has_events = false;
  for (const std::size_t s : subject.species) {
    found.is_crowded =
        found.is_crowded || channels.reads(s) || is_read_everywhere(config, system, channels, s);
    for (const stochastic::Channel& channel : channels.of[s]) {
      found.breeds = found.breeds || channel.is_birth();
      has_events = has_events || !channel.control;
    }
    for (const solver::ZoneSystem& zone : system.zones)
      has_events = has_events || !zone.lethal[s].is(0);
  }
  return has_events;
}

/// The same for the controls, shores and jumps, up to `last`.
bool study_forms(const scenario::RunConfig& config, double last, const Subject& subject,
                 Fates::OfSubject& found) {
  bool has_events = false;
  for (const Control& control : config.controls) {
    if (!has_member(subject, control.species) || control.kind == Control::Kind::catches ||
        (control.period.from > last && !control.has_variable_start))
      continue;
    if (control.response)
      refuse(control.place,
             "a fit cannot follow a response. Describe the past by the dates of its traps, and "
             "give this a From after the last row.");
    has_events = true;
    found.is_crowded = found.is_crowded || control.kind == Control::Kind::quota ||
                       control.can_close() || control.doses < HUGE_VAL || control.until;
  }
  for (const scenario::Shore& shore : config.shores) {
    if (!has_member(subject, shore.species)) continue;
    has_events = true;
    found.may_arrive = found.may_arrive || !shore.inflow.value.empty();
  }
  return has_events || std::ranges::any_of(config.jumps, [&](const scenario::Jump& jump) {
           return has_member(subject, jump.species);
         });
}

void require_followable(const scenario::RunConfig& config, const Subject& subject, bool breeds) {
  if (config.ages_of(subject.species.front()))
    refuse(config.chance.place,
           "a fit cannot follow the fates of individuals with Ages. Write their ages as stages; or "
           "fit them as a density, with a Chance/From at the last row.");
  if (breeds && config.chance.females < 1)
    refuse(
        config.chance.place,
        "a fit does not tell the sexes apart. Fit without Females, and give them to the forecast, "
        "as in `--set Chance/Females=0.5`.");
}

/// Whether all that the data say of a subject is in the catches of its controls.
bool is_seen_only_by_controls(const ObservationOperator& observation_operator,
                              std::size_t subject) {
  const FitCensus& census = observation_operator.census();
  const auto is_own = [&](std::size_t s) { return census.subject_of[s] == subject; };
  return std::ranges::none_of(
             census.known_catches,
             [&](const std::vector<double>& catches) { return catches[subject] > 0; }) &&
         std::ranges::none_of(
             observation_operator.rows(), [&](const ObservationOperator::Row& row) {
               return std::ranges::any_of(observation_operator.species_read(row), is_own) ||
                      (row.tally != nullptr && row.set->has_variation &&
                       observation_operator.subject_caught(row) == subject);
             });
}

std::vector<std::size_t> acting_years_of(const setup::CompiledScenario& compiled) {
  const scenario::RunConfig& config = compiled.config();
  formula::Values values;
  std::set<std::string> names;
  for (const auto& [parameter, distribution] : config.chance.years) {
    values[parameter.value] = distribution.quantile(0.53);
    names.insert(parameter.value);
  }
  if (names.empty()) return {};
  for (const scenario::Unknown& unknown : compiled.scenario().fit_input.unknowns) {
    if (!names.insert(unknown.name.value).second)
      refuse(unknown.name.place,
             "Years draws this parameter anew, so it has no one value. Fit the numbers of its "
             "distribution instead, as in `normal(m, s)`.");
    values[unknown.name.value] = unknown.guess;
  }
  solver::Formulas formulas = solver::bind(compiled.parsed().formulas, values, {}, {}, names);
  std::vector<formula::Expression> used = formulas.event_numbers;
  const solver::EquationSystem system(std::move(formulas), config);
  for (const solver::ZoneSystem& zone : system.zones)
    std::ranges::copy(coefficients_of(zone, config, [](std::size_t, solver::Role) { return true; }),
                      std::back_inserter(used));
  used = formula::parameters_in(used);
  std::vector<std::size_t> acting;
  for (std::size_t p = 0; p < config.chance.years.size(); ++p) {
    if (std::ranges::any_of(used, [&](formula::Expression e) {
          return e.node().name == config.chance.years[p].parameter.value;
        }))
      acting.push_back(p);
  }
  return acting;
}

}  // namespace

Fates::Fates(const ObservationOperator& observation_operator,
             std::span<const numerics::Prior> priors)
    : subjects(observation_operator.census().subjects.size()),
      acting_years(acting_years_of(observation_operator.compiled())) {
  const setup::CompiledScenario& compiled = observation_operator.compiled();
  const scenario::RunConfig& config = compiled.config();
  const scenario::Chance& chance = config.chance;
  if (chance.individuals.empty() && chance.years.empty()) return;
  const double last = observation_operator.last_time();
  years = std::min(static_cast<std::size_t>(last / config.year * (1 + 1e-12)) + 1,
                   compiled.parsed().formulas.years.count);
  std::vector<solver::EquationSystem> systems = {compiled.system({}, config)};
  for (const formula::Values& values : extreme_values(compiled, priors)) {
    try {
      systems.push_back(compiled.system(values, config));
    } catch (const InputError&) {
      continue;  // the fit cannot reach such values either
    }
  }
  bool has_closed_form = chance.years.empty();
  for (std::size_t k = 0; k < subjects.size(); ++k) {
    const Subject& subject = observation_operator.census().subjects[k];
    OfSubject& found = subjects[k];
    bool has_events = study_forms(config, last, subject, found);
    for (const solver::EquationSystem& system : systems)
      has_events = study_equations(config, system, subject, found) || has_events;
    if (!subject.has_individuals ||
        (chance.fates_from > 0 && chance.fates_from >= last * (1 - 1e-11)) ||
        !(has_events || found.may_arrive || chance.has_poisson_start))
      continue;
    are_random = true;
    require_followable(config, subject, found.breeds);
    const bool is_released =
        std::ranges::any_of(config.releases, [&](const scenario::Release& release) {
          return has_member(subject, release.species) && release.time <= last;
        });
    const bool is_independent = !found.breeds && !is_released && chance.fates_from == 0 &&
                                (chance.has_poisson_start || !found.may_arrive);
    has_closed_form = has_closed_form && !found.is_crowded &&
                      is_seen_only_by_controls(observation_operator, k) &&
                      (is_independent || !subject.is_hunted);
    found.is_multinomial = subject.is_hunted && !chance.has_poisson_start;
  }
  const bool has_switches =
      std::ranges::any_of(chance.years, [](const scenario::Chance::Yearly& yearly) {
        return yearly.distribution.kind == Distribution::Kind::bernoulli;
      });
  // Known catches end the posterior of the years at an edge, which a Gaussian would miss.
  const bool has_edge =
      !acting_years.empty() &&
      std::ranges::count(config.controls, Control::Kind::catches, &Control::kind) > 0;
  if ((are_random && !has_closed_form) || has_switches || has_edge) {
    method = Method::particles;
    for (OfSubject& found : subjects) found.is_multinomial = false;
  } else if (!chance.years.empty()) {
    method = Method::gaussian;
  }
}

void require_one_population(const ObservationOperator& observation_operator,
                            const formula::Values& values, const solver::State& last) {
  // A piece with fewer animals changes no chance by more than this.
  constexpr double fewest_animals = 0.02;
  const setup::CompiledScenario& compiled = observation_operator.compiled();
  const solver::Evolution evolution =
      compiled.evolution(compiled.instantiate(values, ignore_diagnostic));
  const fem::Discretisation& space = *evolution.problem().space;
  const solver::State first = evolution.start();
  for (const Subject& subject : observation_operator.census().subjects) {
    if (!subject.has_individuals) continue;
    const stochastic::Patches pieces =
        stochastic::pieces_at(last.time, evolution.problem(), subject.species);
    const auto is_inhabited = [&](const std::vector<int>& nodes) {
      double animals = 0;
      for (const std::size_t s : subject.species) {
        for (const int node : nodes)
          animals += space.mass[node] * std::max(first.fields[s][node], last.fields[s][node]);
      }
      return animals > fewest_animals;
    };
    if (const auto count = std::ranges::count_if(pieces.nodes, is_inhabited); count > 1)
      refuse(compiled.config().chance.place,
             fmt::format("{} lives on {} pieces of land, which the sea or a fence divides, and a "
                         "fit can follow the fates of only one population. "
                         "Fit one piece at a time, with `set Keep largest = 1` or with no animals "
                         "on the others. "
                         "Or fit them as a density, with a Chance/From at the last row.",
                         subject.name, count));
  }
}

}  // namespace skerry::workflows
