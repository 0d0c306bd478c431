#include <skerry/formula/parser.h>
#include <skerry/scenario/read_data.h>
#include <skerry/scenario/sections.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <set>

namespace skerry::scenario {
namespace {

/// Keeps one meaning for each name.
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

void read_custom_model(Section& section, model::Statement& statement) {
  Model& model = statement.model;
  model = {
      .name = "custom", .summary = "the scenario's own equations", .source = {}, .species = {}};
  const Setting list = required(section, "Species", "u, v");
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
  Section& rates = section.section("Rates");
  for (const Entry& entry : rates.entries)
    look_up({entry.key, entry.setting.place}, model::species_names(model), "species");
  for (Species& species : model.species) {
    if (!formula::is_identifier(species.name)) {
      refuse(
          list.place,
          quote(species.name) +
              " cannot name a species. Use letters, digits and _, with commas between the names.");
    }
    if (rates.place.line == 0) rates.place = list.place;
    const Setting rate =
        required(rates, species.name, species.name + "*(1 - " + species.name + ")");
    species.rate = rate.value;
    statement.places[species.name] = rate.place;
  }
  for (const Entry& entry : section.section("Terms").entries) {
    model.terms.push_back({entry.key, entry.setting.value});
    statement.places[entry.key] = entry.setting.place;
  }
}

void read_model(Section& section, model::Statement& statement, Names& names) {
  const Setting name = required(section, "Name", "logistic");
  if (lower_case(name.value) == "custom") {
    read_custom_model(section, statement);
  } else {
    statement.model = blame(name.place, [&] { return find_model(name.value); });
    forbid(section, "Species",
           "only a custom model lists its species. Remove this, or set Name = custom.");
    for (const Section& inner : section.sections) {
      if (!inner.entries.empty())
        refuse(inner.place, "only a custom model has this. Remove it, or set Name = custom.");
    }
  }
  for (const Species& species : statement.model.species) {
    names.claim({species.name, optional(section, "Species").place}, "a species");
  }
  for (const Term& term : statement.model.terms) {
    names.claim({term.name, optional(section.section("Terms"), term.name).place},
                "a term of the model");
  }
  if (statement.model.taxis) names.claim({"phi", name.place}, "the taxis potential");
}

model::Settings read_parameters(const Section& section, Names& names) {
  model::Settings settings;
  for (const Entry& entry : section.entries) {
    if (entry.key == "Where" && section.kind == "Zone") continue;
    names.claim({entry.key, entry.setting.place}, "a parameter");
    settings[entry.key] = entry.setting;
  }
  return settings;
}

/// Finds bad syntax and unknown names before any time is spent on the mesh.
void parse_typed_formulas(const Scenario& scenario) {
  const model::Statement& statement = scenario.statement;
  std::set<std::string> known = {"t", "lon", "lat"};
  known.insert(statement.position_names.begin(), statement.position_names.end());
  for (const auto& entry : statement.timelines) known.insert(entry.first);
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
    for (const Species& species : statement.model.species)
      formulas.push_back({species.rate, statement.places.at(species.name)});
  }
  formula::Graph graph;
  const formula::Scope scope{
      [&](const std::string& name) {
        return known.contains(name) ? std::optional(graph.variable(name, formula::on_position))
                                    : std::nullopt;
      },
      [&] { return std::vector(known.begin(), known.end()); }, statement.calendar};
  for (const Setting& text : formulas) formula::parse(text, graph, scope);
}

/// A parameter that nothing uses is a misspelt one, whose value would silently be lost.
void refuse_unused_parameters(const Section& document, const Scenario& scenario) {
  std::set<std::string> used;
  const auto note_names_in = [&](const std::string& formula, const std::string& own_name) {
    for (const std::string& word : formula::identifiers_in(formula)) {
      if (word != own_name) used.insert(word);
    }
  };
  const Model& model = scenario.model();
  for (const Species& species : model.species)
    note_names_in(species.rate + " " + model::diffusivity_name(species), "");
  for (const Term& term : model.terms) note_names_in(term.formula, "");
  for (const Parameter& parameter : model.parameters) used.insert(parameter.name);
  for (const Section& section : document.sections) {
    for (const Entry& entry : section.entries) {
      if (section.kind == "Parameters" || section.kind == "Zone" || section.kind == "Initial" ||
          entry.key == "Rate") {
        note_names_in(entry.setting.value, entry.key);
      }
    }
  }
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

void read_equations(Section& document, Scenario& scenario) {
  Names names;
  model::Statement& statement = scenario.statement;
  statement.position_names = {"x", "y", "coast"};
  read_model(document.section("Model"), statement, names);
  for (Entry& entry : document.section("Rasters").entries) {
    names.claim({entry.key, entry.setting.place}, "a raster");
    read_raster_variable(entry, scenario);
  }
  for (Entry& entry : document.section("Series").entries) {
    names.claim({entry.key, entry.setting.place}, "a series");
    read_series(entry, scenario);
  }

  Section& parameters = document.section("Parameters");
  for (const Parameter& parameter : statement.model.parameters) {
    if (parameter.optional) optional(parameters, parameter.name, fmt::to_string(parameter.example));
  }
  statement.parameters = read_parameters(parameters, names);
  for (Section& section : document.sections) {
    if (section.kind != "Zone") continue;
    scenario.zones.push_back({{section.name, section.place},
                              optional(section, "Where"),
                              read_parameters(section, names)});
  }

  Section& initial = document.section("Initial");
  std::vector<std::string> fields = model::species_names(statement.model);
  if (statement.model.taxis) fields.emplace_back("phi");
  for (const Entry& entry : initial.entries)
    look_up({entry.key, entry.setting.place}, fields, "species");
  for (const std::string& field : fields) statement.initial[field] = optional(initial, field, "0");

  // A misspelt name in a formula also leaves a parameter unused; the formula is the better clue.
  parse_typed_formulas(scenario);
  refuse_unused_parameters(document, scenario);
}

}  // namespace skerry::scenario
