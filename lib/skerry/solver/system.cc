#include <skerry/solver/system.h>

#include <skerry/model/thresholds.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <utility>

namespace skerry::solver {
namespace {

using formula::Op;
using scenario::Scenario;

std::size_t index_of(const std::string& species, const Model& model) {
  return look_up({species, {"model " + model.name}}, model::species_names(model), "species");
}

void require_parameters(const Scenario& scenario, const model::Symbols& symbols,
                        const std::string& zone) {
  std::vector<std::string> missing;
  for (const Parameter& parameter : scenario.model().parameters) missing.push_back(parameter.name);
  if (scenario.domain.kind == scenario::Domain::Kind::point) {
    std::erase_if(missing, [&](const std::string& name) {
      return scenario.model().taxis && (name == "kappa" || name == "d_v");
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

void add_species(const Scenario& scenario, const System& system, std::size_t s,
                 model::Symbols& symbols, ZoneSystem& zone) {
  const Species& species = scenario.model().species[s];
  const Expression density = system.densities[s];
  const Expression zero = density.constant(0);
  zone.rates.push_back(symbols.rate(s));
  model::Kinetics kinetics = model::split_rate(zone.rates.back(), density);
  if (!species.capacity.empty()) {
    kinetics.crowding = make(Op::select, symbols.value(species.capacity), kinetics.crowding,
                             zero.constant(HUGE_VAL));
  }
  zone.lethal.push_back(model::lethality(kinetics, density, system.densities));
  zone.kinetics.push_back(kinetics);

  const std::string diffusivity = model::diffusivity_name(species);
  zone.diffusivity.push_back(symbols.definition(diffusivity) != nullptr ? symbols.value(diffusivity)
                                                                        : zero);
  zone.initial.push_back(positive_part(symbols.initial(species.name)));
}

void add_thresholds(const Scenario& scenario, const System& system, ZoneSystem& zone) {
  model::apply_thresholds(scenario.thresholds, system.densities, zone.rates, zone.gains,
                          zone.kept_sums, zone.kinetics);
  for (std::size_t s = 0; s < system.species(); ++s) {
    const std::string& name = scenario.model().species[s].parent;
    if (name.empty()) continue;
    const std::size_t parent = index_of(name, scenario.model());
    if (scenario.thresholds[parent] == 0) continue;
    const Expression few = system.graph->constant(scenario.thresholds[parent]);
    zone.kinetics[s].source = make(Op::select, make(Op::less, system.densities[parent], few),
                                   few.constant(0), zone.kinetics[s].source);
  }
}

void add_controls(const Scenario& scenario, const System& system, std::size_t z,
                  model::Symbols& symbols, ZoneSystem& zone) {
  const Expression t = system.graph->variable("t", formula::on_time);
  for (std::size_t c = 0; c < scenario.controls.size(); ++c) {
    const scenario::Control& control = scenario.controls[c];
    Expression rate = t.constant(0);
    if (control.kind == scenario::Control::Kind::rate && system.control_zones[c][z]) {
      const Expression active = make(Op::less_equal, t.constant(control.period.from), t) *
                                make(Op::less, t, t.constant(control.period.to));
      rate = active * symbols.coefficient(control.rate);
      zone.typed.push_back({rate, control.rate.place, true});
      rate = positive_part(rate);
    }
    zone.control_rates.push_back(rate);
    zone.kinetics[control.species].growth = zone.kinetics[control.species].growth - rate;
  }
}

}  // namespace

model::Statement statement_on(const Scenario& scenario, bool georeferenced) {
  model::Statement statement = scenario.statement;
  if (georeferenced)
    statement.position_names.insert(statement.position_names.end(), {"lon", "lat"});
  return statement;
}

System::System(const Scenario& scenario, const std::vector<std::string>& zone_names,
               bool georeferenced) {
  const model::Statement statement = statement_on(scenario, georeferenced);
  const Model& model = statement.model;
  std::vector<model::Settings> overrides(zone_names.size());
  for (const scenario::Zone& zone : scenario.zones)
    overrides[scenario::find_zone(zone.name, zone_names)] = zone.parameters;
  for (const scenario::Control& control : scenario.controls)
    control_zones.push_back(scenario::zones_in(control.zones, zone_names));
  if (model.taxis && scenario.domain.kind != scenario::Domain::Kind::point) {
    taxis = {index_of(model.taxis->follower, model), index_of(model.taxis->attractant, model)};
  }

  std::vector<model::Gain> gains;
  std::vector<model::SpeciesList> sums;
  for (std::size_t z = 0; z < zone_names.size(); ++z) {
    model::Symbols symbols(*graph, statement, overrides[z]);
    for (std::size_t s = species(); s < model.species.size(); ++s)
      densities.push_back(symbols.density(s));
    require_parameters(scenario, symbols, zone_names[z]);
    ZoneSystem& zone = zones.emplace_back();
    for (const model::Settings* settings : {&statement.parameters, &std::as_const(overrides[z])}) {
      for (const auto& [name, setting] : *settings) {
        if (&setting != symbols.definition(name)) continue;
        zone.parameters[name] = symbols.value(name);
        zone.typed.push_back(
            {symbols.parameter(name), setting.place, symbols.must_be_non_negative(name)});
      }
    }
    for (const auto& [name, setting] : statement.initial) {
      zone.typed.push_back(
          {substitute(symbols.initial(name),
                      {{graph->variable("t", formula::on_time), graph->constant(0)}}),
           setting.place, !model.taxis || name != "phi"});
    }
    for (std::size_t s = 0; s < species(); ++s) add_species(scenario, *this, s, symbols, zone);
    const auto alike = std::ranges::find(zones, zone.rates, &ZoneSystem::rates);
    if (&*alike == &zone) {
      zone.gains = model::find_gains(zone.rates, densities, scenario.time.end);
      zone.kept_sums = model::kept_sums(zone.rates, densities, scenario.time.end);
      sums.insert(sums.end(), zone.kept_sums.begin(), zone.kept_sums.end());
      gains.insert(gains.end(), zone.gains.begin(), zone.gains.end());
    } else {
      zone.gains = alike->gains;
      zone.kept_sums = alike->kept_sums;
    }
    add_thresholds(scenario, *this, zone);
    add_controls(scenario, *this, z, symbols, zone);
    if (taxis) {
      zone.kappa = symbols.value("kappa");
      zone.diffusivity.push_back(symbols.value("d_v"));
      zone.initial.push_back(symbols.initial("phi"));
    }
  }
  compartments = model::compartments(gains, sums, species());
  lineages = model::lineages(gains, species());
}

bool System::can_multiply(const model::SpeciesList& lineage) const {
  return lineage.size() > 1 || kin(lineage) == lineage ||
         std::ranges::any_of(zones, [&](const ZoneSystem& zone) {
           const model::Kinetics& own = zone.kinetics[lineage.front()];
           return own.growth.node().may_be_positive ||
                  with_densities(own.source, lineage, 0) != own.source;
         });
}

std::optional<model::SpeciesList> System::kin(const model::SpeciesList& lineage) const {
  const auto sources_without = [&](const model::SpeciesList& absent) {
    std::vector<Expression> sources;
    for (const ZoneSystem& zone : zones) {
      for (const std::size_t s : lineage)
        sources.push_back(with_densities(zone.kinetics[s].source, absent, 0));
    }
    std::erase_if(sources, [](Expression source) { return source.is(0); });
    return sources;
  };
  model::SpeciesList members = lineage;
  for (const Expression founder :
       formula::variables_in(sources_without(lineage), formula::on_state))
    members.push_back(std::ranges::find(densities, founder) - densities.begin());
  return sources_without(members).empty() ? std::optional(members) : std::nullopt;
}

model::SpeciesList System::never_born(model::SpeciesList absent) const {
  while (true) {
    const auto born = std::ranges::find_if(absent, [&](std::size_t s) {
      return std::ranges::any_of(zones, [&](const ZoneSystem& zone) {
        return !with_densities(zone.kinetics[s].source, absent, 0).is(0);
      });
    });
    if (born == absent.end()) return absent;
    absent.erase(born);
  }
}

Expression System::with_densities(Expression e, const model::SpeciesList& chosen,
                                  double value) const {
  std::vector<std::pair<Expression, Expression>> values;
  for (const std::size_t s : chosen) values.emplace_back(densities[s], graph->constant(value));
  return substitute(e, values);
}

}  // namespace skerry::solver
