#include "formula/parser.h"
#include "scenario/sections.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>

namespace skerry::scenario {
namespace {

std::vector<Setting> formulas_of_config(const Scenario& scenario) {
  std::vector<Setting> formulas = scenario.numbers.formulas();
  for (const Control& control : scenario.config.controls) formulas.push_back(control.rate);
  for (const Shore& shore : scenario.config.shores)
    formulas.insert(formulas.end(), {shore.where, shore.inflow, shore.loss});
  for (const Movement& movement : scenario.config.movements) {
    formulas.insert(formulas.end(), {movement.preference, movement.drift[0], movement.drift[1]});
    for (const Movement::Taxis& taxis : movement.taxis) formulas.push_back(taxis.sensitivity);
  }
  for (const WeakFormTerm& term : scenario.config.weak_form_terms)
    std::ranges::copy(term.coefficients, std::back_inserter(formulas));
  for (const Jump& jump : scenario.config.jumps) formulas.push_back(jump.rate);
  formulas.push_back(scenario.config.absence.risk);
  for (const Chance::Individuals& whole : scenario.config.chance.individuals)
    formulas.push_back(whole.deaths);
  for (const Ages& ages : scenario.config.ages) {
    formulas.insert(formulas.end(), {ages.fertility, ages.mortality, ages.distribution});
    for (const Ages::Group& group : ages.groups) formulas.push_back(group.share);
  }
  if (const std::optional<Goal>& goal = scenario.planning.goal)
    formulas.insert(formulas.end(), {goal->eradicated ? Setting() : goal->outcome, goal->spending});
  std::erase_if(formulas, [](const Setting& text) { return text.value.empty(); });
  return formulas;
}

void parse_typed_formulas(const Scenario& scenario) {
  const model::Statement& statement = scenario.statement;
  std::set<std::string> known = {"t", "lon", "lat"};
  known.insert(statement.position_names.begin(), statement.position_names.end());
  for (const auto& entry : statement.timelines) known.insert(entry.first);
  if (statement.has_ages) known.insert("age");
  known.insert(statement.groups.begin(), statement.groups.end());
  for (const Term& term : statement.model.terms) known.insert(term.name);
  std::vector<Setting> formulas;
  const auto add = [&](const model::Settings& settings) {
    for (const auto& [name, setting] : settings) {
      known.insert(name);
      formulas.push_back(setting);
    }
  };
  add(statement.parameters);
  add(statement.initial);
  for (const Zone& zone : scenario.zones) {
    add(zone.parameters);
    if (!zone.where.value.empty()) formulas.push_back(zone.where);
  }
  for (const Parameter& parameter : statement.model.parameters) known.insert(parameter.name);
  if (statement.model.name == "custom") {
    for (const Term& term : statement.model.terms)
      add({{term.name, {term.formula, statement.places.at(term.name)}}});
    for (const model::ParsedTransition& transition : statement.transitions)
      formulas.push_back(transition.rate);
    for (const Species& species : statement.model.species)
      formulas.push_back({species.rate, statement.places.at(species.name)});
  }
  std::ranges::copy(formulas_of_config(scenario), std::back_inserter(formulas));
  formula::Graph graph;
  const formula::Scope scope{
      [&](const std::string& name) {
        return known.contains(name) ? std::optional(graph.variable(name, formula::on_position))
                                    : std::nullopt;
      },
      [&] { return std::vector(known.begin(), known.end()); }, statement.calendar};
  for (const Setting& text : formulas) formula::parse(text, graph, scope);
  for (const Observations& set : scenario.fit_input.observations) {
    known.insert(set.columns.begin(), set.columns.end());
    formula::parse(set.expected, graph, scope);
    if (!set.spread.value.empty()) formula::parse(set.spread, graph, scope);
  }
}

/// An unused parameter is probably misspelt, and its value would be silently ignored.
void refuse_unused_parameters(const Scenario& scenario) {
  std::set<std::string> used;
  const auto note_names_in = [&](const std::string& formula, const std::string& own_name) {
    for (const std::string& word : formula::identifiers_in(formula)) {
      if (word != own_name) used.insert(word);
    }
  };
  const Model& model = scenario.model();
  for (const Species& species : model.species) {
    if (!scenario.statement.groups.contains(species.name))
      note_names_in(species.rate + " " + model::diffusivity_name(species), "");
  }
  for (const Term& term : model.terms) note_names_in(term.formula, "");
  for (const Parameter& parameter : model.parameters) used.insert(parameter.name);
  const auto note_settings = [&](const model::Settings& settings) {
    for (const auto& [name, setting] : settings) note_names_in(setting.value, name);
  };
  note_settings(scenario.statement.parameters);
  note_settings(scenario.statement.initial);
  for (const Zone& zone : scenario.zones) {
    note_settings(zone.parameters);
    note_names_in(zone.where.value, "");
  }
  for (const Setting& text : formulas_of_config(scenario)) note_names_in(text.value, "");
  for (const Observations& set : scenario.fit_input.observations)
    note_names_in(set.expected.value + " " + set.spread.value, "");
  for (const Species& species : model.species) used.erase(species.name);
  for (const Term& term : model.terms) used.erase(term.name);

  const auto check = [&](const model::Settings& settings) {
    for (const auto& [name, setting] : settings) {
      if (used.contains(name)) continue;
      refuse(setting.place,
             fmt::format("unknown parameter {}: neither the model {} nor any formula uses it. {}",
                         quote(name), model.name, suggest(name, {used.begin(), used.end()})));
    }
  };
  check(scenario.statement.parameters);
  for (const Zone& zone : scenario.zones) check(zone.parameters);
}

}  // namespace

void check_formulas(const Scenario& scenario) {
  // Parse first: a misspelt name also leaves a parameter unused, but the parse error says more.
  parse_typed_formulas(scenario);
  refuse_unused_parameters(scenario);
}

}  // namespace skerry::scenario
