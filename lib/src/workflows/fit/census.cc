#include "stochastic/channels.h"
#include "workflows/fit/observation_operator.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

void find_subjects(const setup::CompiledScenario& compiled, FitCensus& census) {
  const scenario::RunConfig& config = compiled.config();
  // With the unknowns as symbols, a first guess of 0 cannot part the stages of a lineage.
  formula::Values values;
  std::set<std::string> names;
  for (const scenario::Unknown& unknown : compiled.scenario().fit_input.unknowns) {
    values[unknown.name.value] = unknown.guess;
    names.insert(unknown.name.value);
  }
  std::vector<model::SpeciesList> sets;
  if (!config.chance.individuals.empty())
    sets = stochastic::individual_lineages(
        config, {solver::bind(compiled.parsed().formulas, values, {}, {}, names), config});
  for (std::size_t s = 0; s < config.species(); ++s) {
    if (config.species_of_group(s) == s &&
        std::ranges::none_of(
            sets, [&](const model::SpeciesList& set) { return std::ranges::count(set, s) > 0; }))
      sets.push_back({s});
  }
  census.subject_of.resize(config.species());
  for (const model::SpeciesList& set : sets) {
    std::vector<std::string> members;
    for (const std::size_t s : set) {
      census.subject_of[s] = census.subjects.size();
      members.push_back(config.model().species[s].name);
    }
    census.subjects.push_back(
        {set, fmt::to_string(fmt::join(members, "+")), config.chance.has_individuals(set.front())});
  }
  for (std::size_t s = 0; s < config.species(); ++s)
    census.subject_of[s] = census.subject_of[config.species_of_group(s)];
}

}  // namespace

FitCensus census_for(const setup::CompiledScenario& compiled,
                     std::span<const ObservationOperator::Row> rows) {
  const scenario::RunConfig& config = compiled.config();
  FitCensus census;
  find_subjects(compiled, census);
  std::map<double, std::vector<double>> known_catches;
  const auto at = [&](double time) -> std::vector<double>& {
    return known_catches.try_emplace(time, census.subjects.size()).first->second;
  };
  const auto note_catch = [&](std::size_t species, double count, double begun) {
    Subject& subject = census.subjects[census.subject_of[species]];
    subject.first_time = subject.is_hunted ? std::min(subject.first_time, begun) : begun;
    subject.is_hunted = true;
    subject.caught += count;
  };
  for (const ObservationOperator::Row& row : rows) at(row.datum->time);
  for (Subject& subject : census.subjects)
    subject.first_time = rows.empty() ? 0 : known_catches.begin()->first;
  for (const scenario::Observations& set : compiled.scenario().fit_input.observations) {
    at(set.last_time());
    if (!set.catches) continue;
    const scenario::Control& control = config.controls[set.catches->control];
    const double begun = control.has_variable_start ? 0 : first_effort(control);
    for (const ObservationOperator::Row& row : rows) {
      if (row.set == &set) note_catch(control.species, row.datum->value, begun);
    }
  }
  for (const scenario::Control& control : config.controls) {
    for (const scenario::Catch& known : control.catches) {
      at(known.time)[census.subject_of[control.species]] += known.count;
      note_catch(control.species, known.count, known.time);
    }
  }
  for (const Subject& subject : census.subjects) at(subject.first_time);
  at(0);
  for (auto& [time, catches] : known_catches) {
    census.times.push_back(time);
    census.known_catches.push_back(std::move(catches));
  }
  return census;
}

}  // namespace skerry::workflows
