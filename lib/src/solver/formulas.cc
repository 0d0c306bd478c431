#include "solver/formulas.h"

#include "model/taxis.h"
#include "scenario/scenario.h"
#include "support/text.h"

#include <fmt/format.h>
#include <utility>
#include "solver/sampled.h"
#include "support/diagnostics.h"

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
    for (const Species& species : scenario.model().species) {
      if (!scenario.statement.groups.contains(species.name))
        missing.push_back(model::diffusivity_name(species));
    }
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
    zone.diffusivity.push_back(symbols.definition(diffusivity) != nullptr &&
                                       scenario.config.species_of_group(s) == s
                                   ? symbols.value(diffusivity)
                                   : zero);
    zone.initial.push_back(positive_part(symbols.initial(species.name)));
  }
  zone.transitions = symbols.transitions();
  for (const auto& [change, text] : scenario.statement.transitions) {
    if (const Expression rate = symbols.response(text); !rate.depends(formula::on_state))
      zone.typed.push_back({rate, text.place, !change.is_net});
  }
  zone.taxis_sensitivity = zero;
  if (!model.taxis || scenario.domain.kind == scenario::DomainKind::point) return;
  zone.taxis_sensitivity = symbols.value(model::taxis::sensitivity);
  zone.diffusivity.push_back(symbols.value(model::taxis::diffusivity));
  zone.initial.push_back(symbols.initial(model::taxis::potential));
}

void add_mobilities(const scenario::RunConfig& config, formula::Graph& graph,
                    model::Symbols& symbols, ZoneFormulas& zone) {
  const auto checked = [&](Expression value, const Setting& text, bool non_negative) {
    zone.typed.push_back({value, text.place, non_negative});
    return non_negative ? positive_part(value) : value;
  };
  const auto coefficient = [&](const Setting& text, double fallback, bool non_negative) {
    return text.value.empty() ? graph.constant(fallback)
                              : checked(symbols.coefficient(text), text, non_negative);
  };
  for (std::size_t f = 0; f < zone.diffusivity.size(); ++f) {
    const scenario::Movement movement = config.movement_of(f);
    Mobility mobility{zone.diffusivity[f], coefficient(movement.preference, 1, true), {}};
    for (std::size_t axis = 0; axis < 2; ++axis)
      mobility.drift[axis] = coefficient(movement.drift[axis], 0, false);
    for (const auto& [attractant, text] : movement.taxis)
      mobility.sensitivities.push_back(checked(symbols.response(text), text, false));
    for (const scenario::Jump& jump : config.jumps)
      mobility.jump_rates.push_back(
          coefficient(jump.species == f ? jump.rate : Setting(), 0, true));
    zone.typed_mobilities.push_back(std::move(mobility));
  }
  for (const scenario::Ages& ages : config.ages) {
    const Expression fertility = checked(symbols.response(ages.fertility), ages.fertility, true);
    zone.typed_vitals.push_back(
        {fertility, checked(symbols.response(ages.mortality), ages.mortality, true)});
  }
}

void add_goal(const scenario::Goal& goal, formula::Graph& graph, model::Symbols& symbols,
              ZoneFormulas& zone) {
  for (const Setting& text : {goal.eradicated ? Setting() : goal.outcome, goal.spending}) {
    zone.goal.push_back(text.value.empty() ? graph.constant(0) : symbols.response(text));
    if (zone.goal.back().depends(formula::on_age))
      refuse(text.place, "this cannot depend on `age`. Give those ages a Group, and use its name.");
  }
  zone.typed.push_back({zone.goal.back(), goal.spending.place, true});
}

/// Whether a diffusivity may be 0 over some area or period, judged by its formula alone: it is 0,
/// or has a factor that a comparison, a raster or a time series can switch off.
bool may_vanish(Expression e) {
  using formula::Op;
  const auto has_steps = [](Expression part) {
    const formula::Node& node = part.node();
    static const std::set<std::string> smooth = {"x", "y", "lon", "lat", "coast", "t", "age"};
    return node.op == Op::less || node.op == Op::less_equal || node.op == Op::equal ||
           node.op == Op::floor || node.op == Op::ceil || node.op == Op::lookup ||
           (node.op == Op::variable && !smooth.contains(node.name));
  };
  switch (e.node().op) {
    case Op::constant:
      return e.is(0);
    case Op::multiply:
    case Op::guarded_multiply:
    case Op::min:
      return may_vanish(e.operand(0)) || may_vanish(e.operand(1));
    case Op::select:
      return may_vanish(e.operand(1)) || may_vanish(e.operand(2));
    case Op::max:  // every diffusivity that might be negative is wrapped in max(d, 0)
      if (e.operand(0).is(0) || e.operand(1).is(0))
        return may_vanish(e.operand(e.operand(0).is(0) ? 1 : 0));
      [[fallthrough]];
    case Op::add:
      return may_vanish(e.operand(0)) && may_vanish(e.operand(1));
    case Op::subtract:
      return std::ranges::any_of(formula::needed_by({&e, 1}), has_steps);
    case Op::divide:
    case Op::guarded_divide:
    case Op::power:
    case Op::sqrt:
      return may_vanish(e.operand(0));
    default:
      return has_steps(e);
  }
}

/// Only the vital rates, movement and controls of a species with Ages may depend on `age`.
void refuse_stray_ages(const scenario::Scenario& scenario, const model::Symbols& symbols,
                       const ZoneFormulas& zone) {
  const scenario::RunConfig& config = scenario.config;
  const auto forbid = [](Expression e, const Place& place, const std::string& remedy) {
    if (e.depends(formula::on_age))
      refuse(place, "this cannot depend on `age`, directly or through a parameter. " + remedy);
  };
  const auto require_ages = [&](Expression e, std::size_t s, const Place& place) {
    if (!config.ages_of(s))
      forbid(e, place, "Give " + config.model().species[s].name + " a `subsection Ages`.");
  };
  for (std::size_t s = 0; s < config.species(); ++s) {
    const Species& species = config.model().species[s];
    const auto typed = scenario.statement.places.find(species.name);
    const Place place = typed != scenario.statement.places.end()
                            ? typed->second
                            : Place{config.place.file, 0, "the rate of " + species.name};
    forbid(zone.rates[s] + zone.capacities[s], place,
           "The model's own rate is shared over the ages. Put what depends on age in Fertility or "
           "Mortality, and let other species see a Group.");
    if (const auto initial = scenario.statement.initial.find(species.name);
        initial != scenario.statement.initial.end())
      forbid(zone.initial[s], initial->second.place, "Give the total, and in Ages a Distribution.");
    const Mobility& mobility = zone.typed_mobilities[s];
    if (const Setting* const text = symbols.definition(model::diffusivity_name(species)))
      require_ages(mobility.diffusivity, s, text->place);
    const scenario::Movement movement = config.movement_of(s);
    require_ages(mobility.preference, s, movement.preference.place);
    for (const Expression drift : mobility.drift) require_ages(drift, s, movement.drift[0].place);
    for (std::size_t k = 0; k < movement.taxis.size(); ++k)
      require_ages(mobility.sensitivities[k], s, movement.taxis[k].sensitivity.place);
    for (std::size_t k = 0; k < config.jumps.size(); ++k)
      require_ages(mobility.jump_rates[k], s, config.jumps[k].rate.place);
  }
  if (zone.diffusivity.size() > config.species())
    forbid(zone.taxis_sensitivity + zone.diffusivity.back() + zone.initial.back(),
           {config.place.file, 0, "the model's taxis"}, "Use Taxis in `subsection Movement`.");
  for (std::size_t c = 0; c < config.controls.size(); ++c)
    require_ages(zone.control_rates[c], config.controls[c].species, config.controls[c].rate.place);
  for (std::size_t k = 0; k < zone.deaths.size(); ++k)
    forbid(zone.deaths[k], config.chance.individuals[k].deaths.place,
           "Put deaths that depend on age in Mortality.");
  for (std::size_t k = 0; k < config.shores.size(); ++k)
    forbid(zone.shores[k].where + zone.shores[k].inflow + zone.shores[k].loss,
           config.shores[k].place, "A shore treats all ages alike.");
}

AgeFormulas age_formulas(const scenario::Ages& ages, formula::Graph& graph,
                         model::Symbols& symbols) {
  const auto of_age = [&](const Setting& text) {
    const Expression value = symbols.coefficient(text);
    if (value.depends(formula::on_position | formula::on_time))
      refuse(text.place,
             "this varies with place or time. Give a formula of `age` and of plain numbers.");
    return value;
  };
  AgeFormulas formulas{
      ages.distribution.value.empty() ? graph.constant(1) : of_age(ages.distribution), {}};
  for (const scenario::Ages::Group& group : ages.groups)
    formulas.groups.push_back(of_age(group.share));
  return formulas;
}

/// Returns the scenario's Zone section for each zone of the mesh, or an empty one if it has none.
std::vector<const scenario::Zone*> sections_of(const scenario::Scenario& scenario,
                                               const std::vector<std::string>& zone_names) {
  static const scenario::Zone unmentioned;
  std::vector<const scenario::Zone*> sections(zone_names.size(), &unmentioned);
  for (const scenario::Zone& zone : scenario.zones)
    sections[scenario::find_zone(zone.name, zone_names)] = &zone;
  return sections;
}

/// An event belongs to no zone, so its formula uses the values in Parameters.
Expression event_number(const Setting& text, const scenario::Scenario& scenario,
                        model::Symbols& symbols, const Notify& notify) {
  const Expression number = symbols.coefficient(text);
  if (number.depends(formula::on_position | formula::on_time | formula::on_age)) {
    refuse(text.place, quote(text.value) +
                           (number.depends(formula::on_age) ? " varies with age"
                                                            : " varies with place or time") +
                           ", and this key is one number. "
                           "Use parameters that are plain numbers.");
  }
  for (const Expression used : formula::parameters_in({&number, 1})) {
    const std::string& name = used.node().name;
    const auto zone = std::ranges::find_if(scenario.zones, [&](const scenario::Zone& entry) {
      return entry.parameters.contains(name);
    });
    if (zone == scenario.zones.end()) continue;
    notify(warning_at(text.place,
                      "this takes {} from Parameters, and not from the zone {}. To be plain about "
                      "that, give it a parameter of its own.",
                      name, quote(zone->name.value)));
  }
  return number;
}

Formulas::Years years_of(const scenario::Scenario& scenario) {
  const scenario::RunConfig& config = scenario.config;
  Formulas::Years years{{}, config.year};
  if (config.chance.years.empty()) return years;
  years.count = static_cast<std::size_t>(std::ceil(config.time.end / config.year - 1e-9));
  for (const scenario::Chance::Yearly& yearly : config.chance.years)
    years.parameters.push_back(yearly.parameter.value);
  for (const auto& entry : scenario.numbers.yearly()) years.factors[entry.first] = {};
  return years;
}

/// Returns the courses of the parameters whose years are in the formulas' state.
formula::Courses courses_of_years(const Formulas& formulas) {
  formula::Courses courses;
  for (const std::string& name : formulas.years.parameters) {
    if (const auto all = formulas.state.find(scenario::key_of_year(name));
        all != formulas.state.end()) {
      courses[name] = [value = all->second](formula::Graph& graph, Expression /*usual*/) {
        return graph.constant(value);
      };
      continue;
    }
    formula::Staircase stairs;
    for (std::size_t year = 0; year < formulas.years.count; ++year) {
      const auto own = formulas.state.find(scenario::key_of_year(name, year));
      if (own == formulas.state.end()) break;
      stairs.knots.push_back(static_cast<double>(year) * formulas.years.length);
      stairs.values.push_back(own->second);
    }
    const std::size_t known = stairs.values.size();
    if (known > 0)
      courses[name] = formula::course_of(std::move(stairs),
                                         known < formulas.years.count
                                             ? static_cast<double>(known) * formulas.years.length
                                             : HUGE_VAL);
  }
  return courses;
}

/// Replaces each event number that varies with the years by its value under `usual`, and keeps its
/// yearly multiples of that.
void separate_years(const Formulas& source, const formula::Binding& usual, Formulas& bound) {
  for (auto& [k, factors] : bound.years.factors) {
    const Expression varying =
        std::exchange(bound.event_numbers[k], usual(source.event_numbers[k]));
    for (std::size_t year = 0; year < bound.years.count && varying != bound.event_numbers[k];
         ++year)
      factors.push_back(
          at_time(varying, (static_cast<double>(year) + 0.5) * bound.years.length).node().value /
          bound.event_numbers[k].node().value);
  }
}

/// Refuses to draw a parameter each year if it must stay constant, or if every zone overrides it.
void refuse_fixed_years(const scenario::RunConfig& config, const ParsedScenario& parsed) {
  std::vector<Expression> fixed;
  for (std::size_t k = 0; k < parsed.formulas.event_numbers.size(); ++k) {
    if (!parsed.formulas.years.factors.contains(k))
      fixed.push_back(parsed.formulas.event_numbers[k]);
  }
  for (const ZoneFormulas& zone : parsed.formulas.zones)
    std::ranges::copy(assembled_formulas(zone, config), std::back_inserter(fixed));
  for (const AgeFormulas& ages : parsed.formulas.ages) {
    fixed.push_back(ages.distribution);
    fixed.insert(fixed.end(), ages.groups.begin(), ages.groups.end());
  }
  std::set<std::string> names = parsed.shaping;
  for (const Expression used : formula::parameters_in(fixed)) names.insert(used.node().name);
  for (const auto& [parameter, distribution] : config.chance.years) {
    if (names.contains(parameter.value))
      refuse(parameter.place,
             "a zone's Where, a term of the weak form, or a key that is one number such as a Count "
             "or a Quota, uses this "
             "parameter, so it cannot change from year to year. Give that key its own.");
    if (parsed.hidden.contains(parameter.value))
      refuse(parameter.place,
             "every zone has its own value of this parameter, so the draws would have no effect. "
             "Draw another parameter, and multiply the zones' values by it.");
  }
}

}  // namespace

std::vector<Expression> assembled_formulas(const ZoneFormulas& zone,
                                           const scenario::RunConfig& config) {
  std::vector<Expression> all;
  for (std::size_t k = 0; k < config.weak_form_terms.size(); ++k) {
    all.push_back(zone.typed_mobilities[config.weak_form_terms[k].species].diffusivity);
    std::ranges::copy(zone.term_coefficients[k], std::back_inserter(all));
  }
  return all;
}

std::vector<Expression*> Mobility::parts() {
  std::vector<Expression*> all = {&diffusivity, &preference, &drift.front(), &drift.back()};
  for (auto* list : {&sensitivities, &jump_rates}) {
    for (Expression& part : *list) all.push_back(&part);
  }
  return all;
}

std::vector<Expression*> Vitals::parts() {
  std::vector<Expression*> all = {&fertility, &mortality};
  for (Expression& part : control_rates) all.push_back(&part);
  return all;
}

ParsedScenario parse(const scenario::Scenario& scenario, const std::vector<std::string>& zone_names,
                     bool georeferenced, const Notify& notify) {
  ParsedScenario parsed;
  Formulas& formulas = parsed.formulas;
  formula::Graph& graph = *formulas.graph;
  const model::Statement statement = scenario.statement_on(georeferenced);
  const std::vector<scenario::Control>& controls = scenario.config.controls;
  for (const scenario::Control& control : controls)
    formulas.control_zones.push_back(scenario::zones_in(control.zones, zone_names));
  const std::vector<const scenario::Zone*> sections = sections_of(scenario, zone_names);

  const model::Settings no_overrides;
  model::Symbols everywhere(graph, statement, no_overrides);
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
      const bool acts = !controls[c].rate.value.empty() && formulas.control_zones[c][z];
      zone.control_rates.push_back(acts ? symbols.coefficient(controls[c].rate)
                                        : graph.constant(0));
    }
    const auto typed_or = [&](const Setting& text, double fallback) {
      return text.value.empty() ? graph.constant(fallback) : symbols.coefficient(text);
    };
    for (const scenario::Shore& shore : scenario.config.shores)
      zone.shores.push_back(
          {typed_or(shore.where, 1), typed_or(shore.inflow, 0), typed_or(shore.loss, 0)});
    for (const scenario::WeakFormTerm& term : scenario.config.weak_form_terms) {
      zone.term_coefficients.emplace_back();
      for (const Setting& text : term.coefficients) {
        zone.term_coefficients.back().push_back(symbols.coefficient(text));
        zone.typed.push_back({zone.term_coefficients.back().back(), text.place, false});
      }
    }
    add_mobilities(scenario.config, graph, symbols, zone);
    for (const scenario::Chance::Individuals& whole : scenario.config.chance.individuals) {
      zone.typed.push_back(
          {whole.deaths.value.empty() ? graph.constant(0) : symbols.response(whole.deaths),
           whole.deaths.place, true});
      zone.deaths.push_back(positive_part(zone.typed.back().value));
    }
    zone.risk = typed_or(scenario.config.absence.risk, 1);
    if (!zone.risk.is(1))
      zone.typed.push_back({zone.risk, scenario.config.absence.risk.place, true});
    if (scenario.planning.goal) add_goal(*scenario.planning.goal, graph, symbols, zone);
    if (statement.has_ages) refuse_stray_ages(scenario, symbols, zone);
    for (const auto& entry : section.parameters)
      parsed.parameters.insert(symbols.key_of(entry.first));
    if (section.where.value.empty()) continue;
    const Expression where = symbols.coefficient(section.where);
    for (const Expression used : formula::parameters_in({&where, 1}))
      parsed.shaping.insert(used.node().name);
  }
  for (const Setting& text : scenario.numbers.formulas())
    formulas.event_numbers.push_back(event_number(text, scenario, everywhere, notify));
  for (const scenario::Ages& ages : scenario.config.ages)
    formulas.ages.push_back(age_formulas(ages, graph, everywhere));
  formulas.years = years_of(scenario);
  if (scenario.fit_input.posterior) formulas.state = scenario.fit_input.posterior->typical_state;
  parsed.hidden = parsed.parameters;
  for (int id = 0; id < graph.size(); ++id) parsed.hidden.erase(graph.node(id).name);
  refuse_fixed_years(scenario.config, parsed);
  return parsed;
}

std::vector<int> habitats_of(const scenario::Scenario& scenario,
                             const std::vector<std::string>& zone_names, bool georeferenced,
                             bool has_walls) {
  const model::Statement statement = scenario.statement_on(georeferenced);
  formula::Graph graph;
  std::vector<std::vector<int>> formulas;  // [zone] the ids of the formulas to compare
  std::vector<std::pair<std::size_t, Expression>> diffusivities;  // with their zones
  for (const scenario::Zone* const section : sections_of(scenario, zone_names)) {
    model::Symbols symbols(graph, statement, section->parameters, section->name.value);
    for (const Species& species : scenario.model().species) {
      const std::string name = model::diffusivity_name(species);
      if (has_walls && symbols.definition(name) != nullptr)
        diffusivities.emplace_back(formulas.size(), symbols.value(name));
    }
    std::vector<int>& own = formulas.emplace_back();
    for (const scenario::Movement& movement : scenario.config.movements) {
      if (!movement.preference.value.empty())
        own.push_back(symbols.coefficient(movement.preference).id);
    }
  }
  formula::Graph bound;
  const formula::Binding with_own_values(graph, {}, bound);
  for (const auto& [zone, typed] : diffusivities) {
    const Expression diffusivity = with_own_values(typed);
    formulas[zone].push_back(may_vanish(diffusivity) ? diffusivity.id : -1);
  }
  std::vector<int> habitats;
  habitats.reserve(formulas.size());
  for (const std::vector<int>& own : formulas)
    habitats.push_back(static_cast<int>(std::ranges::find(formulas, own) - formulas.begin()));
  return habitats;
}

Formulas bind(const Formulas& formulas, const formula::Values& values, const std::string& origin,
              const formula::Courses& courses, const std::set<std::string>& unknowns) {
  Formulas bound = formulas;
  bound.graph = std::make_shared<formula::Graph>();
  for (auto entry = values.lower_bound("#"); entry != values.end() && entry->first.starts_with('#');
       ++entry)
    bound.state[entry->first] = entry->second;
  formula::Courses all = courses;
  all.merge(courses_of_years(bound));
  const formula::Binding image(*formulas.graph, values, *bound.graph, all, unknowns);
  const auto carry = [&](std::vector<Expression>& list) {
    std::ranges::transform(list, list.begin(), std::cref(image));
  };
  carry(bound.densities);
  carry(bound.event_numbers);
  if (!all.empty() && !bound.years.factors.empty())
    separate_years(formulas, formula::Binding(*formulas.graph, values, *bound.graph), bound);
  for (AgeFormulas& ages : bound.ages) {
    ages.distribution = image(ages.distribution);
    carry(ages.groups);
  }
  const auto carry_parts = [&](auto& list) {
    for (auto& entry : list) {
      for (Expression* const part : entry.parts()) *part = formula::guarded(image(*part));
    }
  };
  for (ZoneFormulas& zone : bound.zones) {
    for (auto* list :
         {&zone.rates, &zone.capacities, &zone.diffusivity, &zone.initial, &zone.control_rates})
      carry(*list);
    std::ranges::for_each(zone.term_coefficients, carry);
    for (Expression& rate : zone.rates) rate = formula::guarded(rate);
    for (model::ZoneTransition& transition : zone.transitions)
      transition.rate = formula::guarded(image(transition.rate));
    for (auto* list : {&zone.deaths, &zone.goal}) {
      for (Expression& rate : *list) rate = formula::guarded(image(rate));
    }
    for (ShoreFormulas& shore : zone.shores)
      shore = {image(shore.where), image(shore.inflow), image(shore.loss)};
    carry_parts(zone.typed_mobilities);
    carry_parts(zone.typed_vitals);
    zone.risk = image(zone.risk);
    zone.taxis_sensitivity = image(zone.taxis_sensitivity);
    for (auto& entry : zone.parameters) entry.second = image(entry.second);
    for (TypedValue& typed : zone.typed) {
      typed.value = image(typed.value);
      if (typed.value.depends(formula::on_state)) typed.value = formula::guarded(typed.value);
      if (values.contains(typed.parameter)) typed.place = {origin, 0, typed.place.key};
    }
  }
  return bound;
}

}  // namespace skerry::solver
