#include "formula/parser.h"
#include "model/taxis.h"
#include "scenario/read_data.h"
#include "scenario/sections.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>

namespace skerry::scenario {
namespace {

/// Refuses invalid names, and names that would have two meanings.
class Names {
 public:
  void claim(const Setting& name, const std::string& meaning) {
    if (!formula::is_identifier(name.value)) {
      refuse(name.place, quote(name.value) + " cannot name " + meaning +
                             ". Use letters, digits and _, and start with a letter.");
    }
    const auto [entry, added] = meanings_.try_emplace(name.value, meaning);
    if (added || (entry->second == meaning && meaning == "a parameter")) return;
    refuse(name.place, fmt::format("{} is already {}. {}", quote(name.value), entry->second,
                                   entry->second == "a species" && meaning == "a parameter"
                                       ? "Set its density in Initial, where a formula may use a "
                                         "parameter that differs by zone."
                                       : "Choose another name."));
  }

 private:
  std::map<std::string, std::string> meanings_ = {
      {"x", "a coordinate"},   {"y", "a coordinate"}, {"lon", "a coordinate"},
      {"lat", "a coordinate"}, {"t", "the time"},     {"coast", "the distance to the sea"}};
};

void read_transitions(const SectionReader& section, model::Statement& statement) {
  Model& model = statement.model;
  if (const SectionReader rates = section.section("Rates"); !rates.entries().empty())
    refuse(rates.entries().front().setting.place,
           "the rates follow from the Transitions. Remove one of the two sections. A rate that you "
           "know only as births less deaths is the transition `A -> A + A at net rate ...`.");
  const SectionReader transitions = section.section("Transitions");
  for (const Entry& entry : transitions.entries()) {
    model.transitions.push_back({entry.key, entry.setting.value});
    statement.transitions.push_back(model::parse_transition(entry.setting, model));
  }
  const std::vector<std::string> rates = model::rate_formulas(model);
  for (std::size_t s = 0; s < rates.size(); ++s) {
    model.species[s].rate = rates[s];
    statement.places[model.species[s].name] = transitions.place();
  }
}

void read_rates(const SectionReader& rates, const Place& of_species, model::Statement& statement) {
  for (const Entry& entry : rates.entries())
    look_up({entry.key, entry.setting.place}, model::species_names(statement.model), "species");
  for (Species& species : statement.model.species) {
    if (rates.find(species.name) == nullptr) {
      refuse(rates.place().line > 0 ? rates.place() : of_species,
             fmt::format("{0} is missing. In `subsection Rates`, add a line such as `set {0} = "
                         "{0}*(1 - {0})`; or write the model as `subsection Transitions`.",
                         species.name));
    }
    const Setting& rate = rates.find(species.name)->setting;
    species.rate = rate.value;
    statement.places[species.name] = rate.place;
  }
}

void read_custom_model(const SectionReader& section, model::Statement& statement) {
  Model& model = statement.model;
  model = {
      .name = "custom", .summary = "the scenario's own equations", .source = {}, .species = {}};
  const Setting list = section.required("Species", "u, v");
  std::set<std::string> diffusivities;
  for (const std::string& name : split(list.value, ",")) {
    model.species.push_back({name, name, ""});
    if (!diffusivities.insert(model::diffusivity_name(model.species.back())).second) {
      refuse(list.place, "two species would share " +
                             model::diffusivity_name(model.species.back()) +
                             ". Give them names that differ in more than letter case.");
    }
  }
  if (model.species.size() > limits::species)
    refuse(list.place, fmt::format("give at most {} species.", limits::species));
  for (const Species& species : model.species) {
    if (!formula::is_identifier(species.name)) {
      refuse(
          list.place,
          quote(species.name) +
              " cannot name a species. Use letters, digits and _, with commas between the names.");
    }
  }
  if (std::ranges::any_of(section.sections(), [](const SectionReader& inner) {
        return inner.kind() == "Transitions" && !inner.entries().empty();
      })) {
    read_transitions(section, statement);
  } else {
    read_rates(section.section("Rates"), list.place, statement);
  }
  for (const Entry& entry : section.section("Terms").entries()) {
    model.terms.push_back({entry.key, entry.setting.value});
    statement.places[entry.key] = entry.setting.place;
  }
}

void read_model(const SectionReader& section, model::Statement& statement, Names& names) {
  const Setting name = section.required("Name", "logistic");
  if (lower_case(name.value) == "custom") {
    read_custom_model(section, statement);
  } else {
    statement.model = blame(name.place, [&] { return find_model(name.value); });
    for (const auto& [title, text] : statement.model.transitions)
      statement.transitions.push_back(model::parse_transition(
          {text, {"model " + statement.model.name, 0, title}}, statement.model));
    section.forbid("Species",
                   "only a custom model lists its species. Remove this, or set Name = custom.");
    for (const SectionReader& inner : section.sections()) {
      if (!inner.entries().empty())
        refuse(inner.place(), "only a custom model has this. Remove it, or set Name = custom.");
    }
  }
  for (const Species& species : statement.model.species) {
    names.claim({species.name, section.optional("Species").place}, "a species");
  }
  for (const Term& term : statement.model.terms) {
    names.claim({term.name, section.section("Terms").optional(term.name).place},
                "a term of the model");
  }
  if (statement.model.taxis)
    names.claim({model::taxis::potential, name.place}, "the taxis potential");
}

void add_age_groups(const SectionReader& document, model::Statement& statement, Names& names) {
  if (statement.has_ages)
    names.claim({"age", document.section("Model").place()}, "the variable of Ages");
  for (const SectionReader& section : document.sections()) {
    for (const Entry& entry : section.entries()) {
      if (section.kind() != "Ages" || entry.key != "Group") continue;
      names.claim({entry.name, entry.setting.place}, "an age group");
      statement.model.species.push_back({entry.name, "part of " + section.name(), "0"});
      statement.places[entry.name] = entry.setting.place;
      statement.groups.insert(entry.name);
    }
  }
}

model::Settings read_parameters(const SectionReader& section, Names& names) {
  model::Settings settings;
  for (const Entry& entry : section.entries()) {
    if (entry.key == "Where" && section.kind() == "Zone") continue;
    names.claim({entry.key, entry.setting.place}, "a parameter");
    settings[entry.key] = entry.setting;
  }
  return settings;
}

}  // namespace

void read_equations(const SectionReader& document, Scenario& scenario) {
  Names names;
  model::Statement& statement = scenario.statement;
  statement.position_names = {"x", "y", "coast"};
  read_model(document.section("Model"), statement, names);
  std::vector<std::string> fields = model::species_names(statement.model);
  add_age_groups(document, statement, names);
  scenario.config.stated_model = std::make_shared<const Model>(statement.model);
  const SectionReader rasters = document.section("Rasters");
  for (const Entry& entry : rasters.entries()) {
    names.claim({entry.key, entry.setting.place}, "a raster");
    read_raster_variable(rasters, entry, scenario);
  }
  const SectionReader series = document.section("Series");
  for (const Entry& entry : series.entries()) {
    names.claim({entry.key, entry.setting.place}, "a series");
    read_series(series, entry, scenario);
  }

  const SectionReader parameters = document.section("Parameters");
  statement.parameters = read_parameters(parameters, names);
  for (const Parameter& parameter : statement.model.parameters) {
    if (!parameter.optional) continue;
    const Setting setting = parameters.optional(parameter.name, fmt::to_string(parameter.example));
    names.claim({parameter.name, setting.place}, "a parameter");
    statement.parameters[parameter.name] = setting;
  }
  for (const SectionReader& section : document.sections()) {
    if (section.kind() != "Choice" || !formula::is_identifier(section.name()) ||
        statement.parameters.contains(section.name()))
      continue;
    const Setting value =
        parameters.optional(section.name(), value_without_choice(section, statement.calendar));
    names.claim({section.name(), section.place()}, "a parameter");
    statement.parameters[section.name()] = {value.value, section.place()};
  }
  for (const SectionReader& section : document.sections()) {
    if (section.kind() != "Zone") continue;
    model::Settings own = read_parameters(section, names);
    scenario.zones.push_back(
        {{section.name(), section.place()}, section.optional("Where"), std::move(own)});
  }

  const SectionReader initial = document.section("Initial");
  if (statement.model.taxis) fields.emplace_back(model::taxis::potential);
  for (const Entry& entry : initial.entries())
    look_up({entry.key, entry.setting.place}, fields, "species");
  for (const std::string& field : fields) statement.initial[field] = initial.optional(field, "0");
}

}  // namespace skerry::scenario
