#include <fmt/format.h>
#include "scenario/capabilities.h"
#include "scenario/sections.h"
#include "scenario/sites.h"
#include "support/diagnostics.h"
#include "support/limits.h"
#include "support/text.h"

namespace skerry::scenario {
namespace {

using Range = EventNumbers::Range;

/// Refuses individuals whose deaths are unknown, and transitions that add several at once.
void require_single_events(const Chance::Individuals& entry, const Place& place,
                           const Scenario& scenario) {
  const std::vector<model::ParsedTransition>& transitions = scenario.statement.transitions;
  const auto is_own_net_rate = [&](const model::ParsedTransition& transition) {
    return transition.change.is_net && transition.change.actor == entry.species;
  };
  if (entry.deaths.value.empty() &&
      (transitions.empty() || std::ranges::any_of(transitions, is_own_net_rate)))
    refuse(place,
           fmt::format(
               "the model gives only the net growth rate of {0}, and its probability of extinction "
               "depends on its births and its deaths separately. Add `subsection Deaths` here, "
               "with a line such as `set {0} = 0.3` for each such species; or write its births and "
               "deaths "
               "as the Transitions of a custom model.",
               scenario.model().species[entry.species].name));
  const auto has_individuals = [&](std::size_t s) {
    return scenario.config.chance.has_individuals(s);
  };
  for (const auto& [change, rate] : transitions) {
    if (std::ranges::count_if(change.adds, has_individuals) > 1)
      refuse(
          rate.place,
          "with individuals, a transition may add only one animal. Write a litter of n as single "
          "births at n times the rate, or leave the species a density.");
  }
}

/// The species simulated as individuals are those that Species lists or that have Deaths.
void read_individuals(const SectionReader& section, Scenario& scenario) {
  std::map<std::size_t, Setting> deaths;
  if (const Setting names = section.optional("Species"); !names.value.empty()) {
    for (const Setting& name : items_of(names))
      deaths[species_named(name, scenario)] = {"", names.place};
  }
  const bool is_listed = !deaths.empty();
  for (const Entry& entry : section.section("Deaths").entries()) {
    const std::size_t s = species_named({entry.key, entry.setting.place}, scenario);
    if (is_listed && !deaths.contains(s))
      refuse(entry.setting.place,
             "only individuals have Deaths. Add this species to Species, or remove this line.");
    deaths[s] = entry.setting;
  }
  std::vector<Chance::Individuals>& individuals = scenario.config.chance.individuals;
  for (const auto& [s, rate] : deaths) {
    individuals.push_back({s, rate});
    const auto aged = scenario.config.ages_of(s);
    if (!aged) continue;
    if (const Ages& ages = scenario.config.ages[*aged]; !ages.groups.empty() || !ages.has_cohorts)
      require(Engine::individuals, Form::age_classes, rate.place);
    // Its deaths are its Mortality, unless the model or the section Deaths has others.
    if (rate.value.empty() && scenario.statement.transitions.empty())
      individuals.back().deaths.value = "0";
  }
  for (const Chance::Individuals& entry : individuals)
    require_single_events(entry, entry.deaths.place, scenario);
}

void read_home_ranges(const SectionReader& section, Scenario& scenario) {
  const std::vector<Chance::Individuals>& whole = scenario.config.chance.individuals;
  for (const Entry& entry : section.entries()) {
    const auto found =
        std::ranges::find(whole, species_named({entry.key, entry.setting.place}, scenario),
                          &Chance::Individuals::species);
    if (found == whole.end())
      refuse(entry.setting.place,
             "only individuals have a home range. Add this species to Species, or remove this.");
    scenario.numbers.add(entry.setting, Range::positive, scenario.statement, scenario.config,
                         [k = found - whole.begin()](RunConfig& config, double value) {
                           config.chance.individuals[k].home_range = value;
                         });
  }
}

void read_years(const SectionReader& section, Scenario& scenario) {
  Chance& chance = scenario.config.chance;
  for (const Entry& entry : section.entries()) {
    if (!scenario.statement.parameters.contains(entry.key))
      refuse(entry.setting.place,
             quote(entry.key) +
                 " is not in Parameters. Give it there the value of a usual year, which the run "
                 "without chance takes.");
    if (scenario.config.time.end / scenario.config.year > limits::drawn_years)
      refuse(entry.setting.place, "the run has too many years to draw. Give an earlier End.");
    if (entry.setting.place.line > 0 && scenario.statement.parameters.at(entry.key).place.line == 0)
      scenario.notes.push_back(
          warning_at(entry.setting.place,
                     "the replicates draw {} anew, and ignore the value given for it.", entry.key));
    chance.years.push_back({{entry.key, entry.setting.place}, {}});
    read_distribution(entry.setting, scenario,
                      [k = chance.years.size() - 1](RunConfig& config) -> Distribution& {
                        return config.chance.years[k].distribution;
                      });
  }
}

/// Sets when the stochastic simulation starts: not before the last known catch of individuals.
void read_beginning(const SectionReader& section, Scenario& scenario) {
  Chance& chance = scenario.config.chance;
  for (const Control& control : scenario.config.controls) {
    if (control.kind == Control::Kind::catches && chance.has_individuals(control.species))
      chance.from = std::max(chance.from, control.period.to);
  }
  const Setting from = section.optional("From", "auto");
  if (lower_case(from.value) == "auto") return;
  const double time = scenario.statement.calendar.time_in_run(from);
  if (time < chance.from || time > scenario.config.time.end)
    refuse(from.place, fmt::format("chance begins after the last known catch of individuals, and "
                                   "by the End. Give a time from {:g} to {:g}.",
                                   chance.from, scenario.config.time.end));
  chance.from = chance.fates_from = time;
}

/// A forecast does not draw again what its fit has seen. If the fit had only densities, the animals
/// that its traps have left are a Poisson number.
void begin_after_the_fit(Scenario& scenario) {
  if (!scenario.fit_input.posterior) return;
  Chance& chance = scenario.config.chance;
  bool are_counted = false;
  for (const KnownTotal& known : scenario.config.known_totals) {
    if (!chance.has_individuals(known.species.front())) continue;
    are_counted = true;
    chance.from = std::max(chance.from, known.time);
    chance.has_poisson_start = false;
  }
  for (const Observations& set : scenario.fit_input.observations) {
    if (are_counted || !set.catches ||
        !chance.has_individuals(scenario.config.controls[set.catches->control].species))
      continue;
    chance.from = std::max(chance.from, set.last_time());
    chance.has_poisson_start = true;
  }
}

void read_sexes(const SectionReader& section, Chance& chance) {
  if (chance.individuals.empty())
    section.forbid("Females", "only individuals have a sex. Name them in Species, or remove this.");
  const Setting females = section.optional("Females");
  if (females.value.empty()) return;
  chance.females = number(females);
  if (!(chance.females > 0 && chance.females < 1))
    refuse(females.place, "give the share of females, above 0 and below 1, such as 0.5.");
}

void read_replicates(const SectionReader& section, Scenario& scenario) {
  Chance& chance = scenario.config.chance;
  chance.place = section.place();

  chance.replicates = whole_number(section.optional("Replicates", "1000"), 1, limits::replicates);
  chance.seed = whole_number(section.optional("Seed", "1"), 0, std::uint64_t{1} << 52U);
  chance.has_poisson_start =
      look_up_keyword(section.optional("Start", "fixed"), {"fixed", "poisson"}, "start") == 1;
  if (const Setting cell = section.optional("Map cell", "auto"); lower_case(cell.value) != "auto")
    chance.map_cell = positive_number(cell);
  if (const Setting step = section.optional("Step", "auto"); lower_case(step.value) != "auto") {
    chance.step = positive_number(step);
    if (scenario.config.time.end / *chance.step > limits::steps)
      refuse(step.place, "this would make too many steps. Give a longer time, in the unit of End.");
  }
  read_individuals(section, scenario);
  read_years(section.section("Years"), scenario);
  if (chance.individuals.empty() && chance.years.empty())
    refuse(section.place(),
           fmt::format(
               "no species is simulated as individuals. Add a line such as `set Species = "
               "{0}`. If the model gives only its net growth, add `subsection Deaths` too, with "
               "a line such as `set {0} = 0.3`: its natural deaths for each animal and year.",
               scenario.model().species.back().name));
  read_home_ranges(section.section("Home range"), scenario);
  read_beginning(section, scenario);
  begin_after_the_fit(scenario);
  if (chance.individuals.empty())
    section.forbid("Target",
                   "only individuals can be eradicated. Name them in Species, or remove this.");
  if (section.find("Target") != nullptr) chance.target = section.required("Target", "all");
  read_sexes(section, chance);
}

}  // namespace

void read_chance(const SectionReader& document, Scenario& scenario) {
  for (const SectionReader& section : document.sections()) {
    if (section.kind() == "Chance") read_replicates(section, scenario);
  }
}

}  // namespace skerry::scenario
