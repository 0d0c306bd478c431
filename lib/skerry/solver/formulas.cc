#include <skerry/solver/formulas.h>

#include <skerry/model/taxis.h>
#include <skerry/scenario/scenario.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::solver {
namespace {

void require_parameters(const scenario::Scenario& scenario, const model::Symbols& symbols,
                        const std::string& zone) {
  std::vector<std::string> missing;
  for (const Parameter& parameter : scenario.model().parameters) missing.push_back(parameter.name);
  if (scenario.domain.kind == scenario::DomainKind::point) {
    std::erase_if(missing, [&](const std::string& name) {
      return scenario.model().taxis &&
             (name == model::taxis::sensitivity || name == model::taxis::diffusivity);
    });
  } else {
    std::ranges::transform(scenario.model().species, std::back_inserter(missing),
                           model::diffusivity_name);
  }
  std::erase_if(missing,
                [&](const std::string& name) { return symbols.definition(name) != nullptr; });
  if (missing.empty()) return;
  refuse(
      std::ranges::find(scenario.document.sections, "Parameters", &scenario::Section::kind)->place,
      fmt::format("no value for {} in the zone {}. In `subsection Parameters`, add `set {} = ...`; "
                  "`skerry models {}` explains each one.",
                  fmt::join(missing, ", "), quote(zone), missing.front(), scenario.model().name));
}

void add_parameters(const model::Settings& settings, model::Symbols& symbols, ZoneFormulas& zone) {
  for (const auto& [name, setting] : settings) {
    if (&setting != symbols.definition(name)) continue;
    zone.parameters[name] = symbols.value(name);
    zone.typed.push_back({symbols.parameter(name), setting.place,
                          symbols.must_be_non_negative(name), symbols.key_of(name)});
  }
}

void add_fields(const scenario::Scenario& scenario, formula::Graph& graph, model::Symbols& symbols,
                ZoneFormulas& zone) {
  const Model& model = scenario.model();
  const Expression zero = graph.constant(0);
  for (const auto& [name, setting] : scenario.statement.initial) {
    zone.typed.push_back(
        {substitute(symbols.initial(name), {{graph.variable("t", formula::on_time), zero}}),
         setting.place, !model.taxis || name != model::taxis::potential});
  }
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const std::string diffusivity = model::diffusivity_name(species);
    zone.rates.push_back(symbols.rate(s));
    zone.capacities.push_back(species.capacity.empty() ? graph.constant(1)
                                                       : symbols.value(species.capacity));
    zone.diffusivity.push_back(
        symbols.definition(diffusivity) != nullptr ? symbols.value(diffusivity) : zero);
    zone.initial.push_back(positive_part(symbols.initial(species.name)));
  }
  zone.taxis_sensitivity = zero;
  if (!model.taxis || scenario.domain.kind == scenario::DomainKind::point) return;
  zone.taxis_sensitivity = symbols.value(model::taxis::sensitivity);
  zone.diffusivity.push_back(symbols.value(model::taxis::diffusivity));
  zone.initial.push_back(symbols.initial(model::taxis::potential));
}

/// An event belongs to no zone, so it sees the values in Parameters.
Expression event_number(const Setting& text, const scenario::Scenario& scenario,
                        model::Symbols& symbols, const Notify& notify) {
  const Expression number = symbols.coefficient(text);
  if (number.depends(formula::on_position | formula::on_time)) {
    refuse(text.place, quote(text.value) +
                           " varies with place or time, and this key is one number. "
                           "Use parameters that are plain numbers.");
  }
  for (const Expression used : formula::parameters_in({&number, 1})) {
    const std::string& name = used.node().name;
    const auto zone = std::ranges::find_if(scenario.zones, [&](const scenario::Zone& entry) {
      return entry.parameters.contains(name);
    });
    if (zone == scenario.zones.end()) continue;
    notify(
        fmt::format("{}: warning: this takes {} from Parameters, and not from the zone {}. To be "
                    "plain about that, give it a parameter of its own.",
                    describe(text.place), name, quote(zone->name.value)));
  }
  return number;
}

}  // namespace

ParsedScenario parse(const scenario::Scenario& scenario, const std::vector<std::string>& zone_names,
                     bool georeferenced, const Notify& notify) {
  ParsedScenario parsed;
  Formulas& formulas = parsed.formulas;
  formula::Graph& graph = *formulas.graph;
  const model::Statement statement = scenario.statement_on(georeferenced);
  const std::vector<scenario::Control>& controls = scenario.protocol.controls;
  for (const scenario::Control& control : controls)
    formulas.control_zones.push_back(scenario::zones_in(control.zones, zone_names));
  const scenario::Zone unmentioned;
  std::vector<const scenario::Zone*> sections(zone_names.size(), &unmentioned);
  for (const scenario::Zone& zone : scenario.zones)
    sections[scenario::find_zone(zone.name, zone_names)] = &zone;

  model::Symbols everywhere(graph, statement, unmentioned.parameters);
  for (std::size_t s = 0; s < scenario.species(); ++s)
    formulas.densities.push_back(everywhere.density(s));
  for (const auto& entry : statement.parameters) parsed.parameters.insert(entry.first);
  for (std::size_t z = 0; z < zone_names.size(); ++z) {
    const scenario::Zone& section = *sections[z];
    model::Symbols symbols(graph, statement, section.parameters, section.name.value);
    require_parameters(scenario, symbols, zone_names[z]);
    ZoneFormulas& zone = formulas.zones.emplace_back();
    add_parameters(statement.parameters, symbols, zone);
    add_parameters(section.parameters, symbols, zone);
    add_fields(scenario, graph, symbols, zone);
    for (std::size_t c = 0; c < controls.size(); ++c) {
      const bool acts =
          controls[c].kind == scenario::Control::Kind::rate && formulas.control_zones[c][z];
      zone.control_rates.push_back(acts ? symbols.coefficient(controls[c].rate)
                                        : graph.constant(0));
    }
    const auto typed_or = [&](const Setting& text, double fallback) {
      return text.value.empty() ? graph.constant(fallback) : symbols.coefficient(text);
    };
    for (const scenario::Shore& shore : scenario.protocol.shores)
      zone.shores.push_back(
          {typed_or(shore.where, 1), typed_or(shore.inflow, 0), typed_or(shore.loss, 0)});
    for (const auto& entry : section.parameters)
      parsed.parameters.insert(symbols.key_of(entry.first));
    if (section.where.value.empty()) continue;
    const Expression where = symbols.coefficient(section.where);
    for (const Expression used : formula::parameters_in({&where, 1}))
      parsed.shaping.insert(used.node().name);
  }
  for (const Setting& text : scenario.numbers.formulas())
    formulas.event_numbers.push_back(event_number(text, scenario, everywhere, notify));
  parsed.hidden = parsed.parameters;
  for (int id = 0; id < graph.size(); ++id) parsed.hidden.erase(graph.node(id).name);
  return parsed;
}

Formulas bind(const Formulas& formulas, const formula::Values& values, const std::string& origin) {
  Formulas bound = formulas;
  bound.graph = std::make_shared<formula::Graph>();
  const formula::Binding image(*formulas.graph, values, *bound.graph);
  const auto carry = [&](std::vector<Expression>& list) {
    std::ranges::transform(list, list.begin(), std::cref(image));
  };
  carry(bound.densities);
  carry(bound.event_numbers);
  for (ZoneFormulas& zone : bound.zones) {
    for (auto* list :
         {&zone.rates, &zone.capacities, &zone.diffusivity, &zone.initial, &zone.control_rates})
      carry(*list);
    for (Expression& rate : zone.rates) rate = formula::guarded(rate);
    for (ShoreFormulas& shore : zone.shores)
      shore = {image(shore.where), image(shore.inflow), image(shore.loss)};
    zone.taxis_sensitivity = image(zone.taxis_sensitivity);
    for (auto& entry : zone.parameters) entry.second = image(entry.second);
    for (TypedValue& typed : zone.typed) {
      typed.value = image(typed.value);
      if (values.contains(typed.parameter)) typed.place = {origin, 0, typed.place.key};
    }
  }
  return bound;
}

}  // namespace skerry::solver
