#include "solver/system.h"

#include "model/equations.h"
#include "model/rate_importer.h"
#include "model/thresholds.h"
#include "solver/cell_means.h"
#include "support/text.h"

#include <utility>

#include <numbers>
#include <numeric>

namespace skerry::solver {
namespace {

using formula::Op;
using scenario::RunConfig;

std::size_t index_of(const std::string& species, const Model& model) {
  return look_up({species, {"model " + model.name}}, model::species_names(model), "species");
}

/// 1 where the species' Preference is 0 at all ages.
Expression is_closed_to(const ZoneSystem& zone, std::size_t s) {
  const Expression zero = zone.rates[s].constant(0);
  Expression sum = zero;
  for (const Mobility& mobility : zone.mobilities[s]) sum = sum + mobility.preference;
  return make(Op::less_equal, sum, zero);
}

/// Immigration is the part of a rate that remains when all species are absent.
void stop_immigration_on_closed_land(const EquationSystem& system, std::size_t s,
                                     ZoneSystem& zone) {
  const Expression preference = zone.typed_mobilities[s].preference;
  if (preference.is(1) || preference.depends(formula::on_age)) return;
  model::SpeciesList all(system.species());
  std::iota(all.begin(), all.end(), 0);
  zone.rates[s] = zone.rates[s] - make(Op::less_equal, preference, preference.constant(0)) *
                                      positive_part(system.with_densities(zone.rates[s], all, 0));
  for (auto& [change, rate] : zone.transitions) {
    if (!change.actor && change.gain_of(s) > 0)
      rate = rate - make(Op::less_equal, preference, preference.constant(0)) *
                        system.with_densities(rate, all, 0);
  }
}

/// No animal starts on land that its species never enters, and none comes ashore there.
void keep_off_closed_land(const RunConfig& config, ZoneSystem& zone) {
  for (const scenario::Movement& movement : config.movements) {
    const std::size_t s = movement.species;
    const Expression is_open = zone.rates[s].constant(1) - is_closed_to(zone, s);
    zone.initial[s] = is_open * zone.initial[s];
    for (std::size_t k = 0; k < zone.shores.size(); ++k) {
      if (config.shores[k].species == s) zone.shores[k].inflow = is_open * zone.shores[k].inflow;
    }
  }
}

void add_kinetics(const EquationSystem& system, std::size_t s, ZoneSystem& zone) {
  const Expression density = system.densities[s];
  const model::Kinetics kinetics = kinetics_of(zone, s, density);
  zone.lethal.push_back(model::lethality(kinetics, density, system.densities));
  zone.kinetics.push_back(kinetics);
}

void add_thresholds(const RunConfig& config, const EquationSystem& system, ZoneSystem& zone) {
  model::apply_thresholds(config.thresholds, system.densities, zone.rates, zone.gains,
                          zone.conserved_sums, zone.kinetics);
  for (std::size_t s = 0; s < system.species(); ++s) {
    const std::string& name = config.model().species[s].parent;
    if (name.empty()) continue;
    const std::size_t parent = index_of(name, config.model());
    if (config.thresholds[parent] == 0) continue;
    const Expression few = system.graph->constant(config.thresholds[parent]);
    zone.kinetics[s].source = make(Op::select, make(Op::less, system.densities[parent], few),
                                   few.constant(0), zone.kinetics[s].source);
  }
}

void add_controls(const RunConfig& config, const EquationSystem& system, ZoneSystem& zone) {
  zone.control_rates.resize(config.controls.size());
  for (Vitals& vitals : zone.typed_vitals)
    vitals.control_rates.assign(config.controls.size(), system.graph->constant(0));
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control& control = config.controls[c];
    Expression& rate = zone.control_rates[c];
    if (rate.is(0)) continue;
    zone.typed.push_back({system.during(control.period) * rate, control.rate.place, true});
    if (control.has_varying_fraction()) zone.typed.back().is_share = true;
    if (!config.is_plain(control) && rate.depends(formula::on_age))
      refuse(control.rate.place,
             "a Rate with traits, limits or rules cannot depend on `age`. Remove the age, or those "
             "keys.");
    if (config.time.scheme == scenario::Scheme::strang) rate = with_cell_means(rate);
    if (control.half_life < HUGE_VAL) {
      const Expression t = system.graph->variable("t", formula::on_time);
      rate = rate * make(Op::exp, positive_part(t - t.constant(control.period.from)) *
                                      t.constant(-std::numbers::ln2 / control.half_life));
    }
    // Stage Removals applies the others, and only within their periods.
    rate = positive_part(config.is_plain(control) ? system.during(control.period) * rate : rate);
    if (!config.is_plain(control)) continue;
    if (const auto aged = config.ages_of(control.species); aged && rate.depends(formula::on_age))
      std::swap(rate, zone.typed_vitals[*aged].control_rates[c]);
    zone.kinetics[control.species].growth = zone.kinetics[control.species].growth - rate;
  }
}

/// The model's per-capita rate is the same at all ages, so it applies to each age group too. The
/// reaction needs to update a group only if some rate depends on that group.
void add_age_groups(const RunConfig& config, const EquationSystem& system, ZoneSystem& zone) {
  for (std::size_t a = 0; a < config.ages.size(); ++a) {
    const std::size_t s = config.ages[a].species;
    const Expression whole = system.densities[s];
    Vitals& vitals = zone.typed_vitals[a];
    if (const double few = config.thresholds[s]; few > 0)
      vitals.fertility = make(Op::less_equal, whole.constant(few), whole) * vitals.fertility;
    const std::vector<Expression> read = formula::variables_in(zone.rates, formula::on_state);
    const auto [source, growth, crowding] = zone.kinetics[s];
    for (const scenario::Ages::Group& group : config.ages[a].groups) {
      if (std::ranges::count(read, system.densities[group.species]) > 0)
        zone.kinetics[group.species].growth = source / whole + growth - crowding * whole;
    }
  }
}

/// Chooses age bands, and appends to banded(zone) the value of typed(zone) in each band.
template <class Typed, class Banded>
AgeBands divide_by_age(std::vector<ZoneSystem>& zones, double oldest, double width, Typed typed,
                       Banded banded) {
  std::vector<Expression> formulas;
  for (ZoneSystem& zone : zones) {
    for (const Expression* const part : typed(zone).parts()) formulas.push_back(*part);
  }
  AgeBands bands = bands_for(formulas, oldest, width);
  for (ZoneSystem& zone : zones) {
    auto& list = banded(zone).emplace_back(bands.size(), typed(zone));
    for (std::size_t b = 0; b < bands.size(); ++b) {
      for (Expression* const part : list[b].parts()) *part = at_age(*part, bands.ages[b]);
    }
  }
  return bands;
}

/// Replaces each age-dependent value to be checked by samples: one for each band, or a few dozen.
void check_at_ages(const RunConfig& config, ZoneSystem& zone) {
  std::vector<TypedValue> samples;
  for (const TypedValue& typed : zone.typed) {
    if (!typed.value.depends(formula::on_age)) {
      samples.push_back(typed);
      continue;
    }
    // It is not known which species uses a parameter, so check only the ages that all reach.
    double oldest = std::ranges::min(config.ages, {}, &scenario::Ages::oldest).oldest;
    for (const scenario::Ages& ages : config.ages) {
      if (typed.place.key.starts_with(ages.place.key + "/")) oldest = ages.oldest;
    }
    for (const double age : bands_for({&typed.value, 1}, oldest, oldest / 24).ages)
      samples.push_back(
          {at_age(typed.value, age), typed.place, typed.non_negative, typed.parameter, age});
  }
  zone.typed = std::move(samples);
}

void add_bands(const RunConfig& config, EquationSystem& system) {
  for (std::size_t f = 0; f < system.fields(); ++f) {
    const auto aged = config.ages_of(f);
    const scenario::Ages ages = aged ? config.ages[*aged] : scenario::Ages();
    system.mobility_bands.push_back(divide_by_age(
        system.zones, ages.oldest, ages.width,
        [&](ZoneSystem& zone) -> Mobility& { return zone.typed_mobilities[f]; },
        [](ZoneSystem & zone) -> auto& { return zone.mobilities; }));
    for (ZoneSystem& zone : system.zones)
      zone.diffusivity[f] = zone.mobilities[f].back().diffusivity;
  }
  for (std::size_t a = 0; a < config.ages.size(); ++a) {
    system.vital_bands.push_back(divide_by_age(
        system.zones, config.ages[a].oldest, config.ages[a].width,
        [&](ZoneSystem& zone) -> Vitals& { return zone.typed_vitals[a]; },
        [](ZoneSystem & zone) -> auto& { return zone.vitals; }));
  }
  for (ZoneSystem& zone : system.zones) {
    if (!config.ages.empty()) check_at_ages(config, zone);
  }
}

}  // namespace

model::Kinetics kinetics_of(const ZoneFormulas& zone, std::size_t s, Expression density) {
  model::Kinetics kinetics = model::split_rate(zone.rates[s], density);
  kinetics.crowding =
      make(Op::select, zone.capacities[s], kinetics.crowding, density.constant(HUGE_VAL));
  return kinetics;
}

EquationSystem::EquationSystem(Formulas formulas, const RunConfig& config)
    : graph(std::move(formulas.graph)),
      densities(std::move(formulas.densities)),
      control_zones(std::move(formulas.control_zones)),
      age_formulas(std::move(formulas.ages)),
      extent{config.time.end, std::move(formulas.coordinates)} {
  const Model& model = config.model();
  if (model.taxis && config.domain != scenario::DomainKind::point) {
    taxis = {index_of(model.taxis->follower, model), index_of(model.taxis->attractant, model)};
  }

  std::vector<model::Gain> gains;
  std::vector<model::SpeciesList> sums;
  for (ZoneFormulas& typed : formulas.zones) {
    ZoneSystem& zone = zones.emplace_back(ZoneSystem{std::move(typed)});
    // The model's own taxis is ordinary taxis up the gradient of its potential, with sensitivity 1.
    if (taxis) zone.typed_mobilities[taxis->follower].sensitivities.push_back(graph->constant(1));
    for (std::size_t s = 0; s < species(); ++s) {
      stop_immigration_on_closed_land(*this, s, zone);
      add_kinetics(*this, s, zone);
    }
    const auto alike = std::ranges::find(zones, zone.rates, &ZoneSystem::rates);
    if (&*alike == &zone) {
      zone.gains = zone.transitions.empty() ? model::find_gains(zone.rates, densities, extent)
                                            : model::gains_of(zone.transitions, densities, extent);
      zone.conserved_sums = model::conserved_sums(zone.rates, densities, extent);
      sums.insert(sums.end(), zone.conserved_sums.begin(), zone.conserved_sums.end());
      gains.insert(gains.end(), zone.gains.begin(), zone.gains.end());
    } else {
      zone.gains = alike->gains;
      zone.conserved_sums = alike->conserved_sums;
    }
    add_thresholds(config, *this, zone);
    add_controls(config, *this, zone);
    add_age_groups(config, *this, zone);
  }
  add_bands(config, *this);
  for (ZoneSystem& zone : zones) keep_off_closed_land(config, zone);
  for (std::size_t s = 0; s < species(); ++s)
    is_age_group.push_back(config.species_of_group(s) != s);
  compartments = model::compartments(gains, sums, species());
  lineages = model::lineages(gains, species());
}

std::vector<model::ZoneTransition> EquationSystem::transitions_in(
    const ZoneSystem& zone, const scenario::Chance& chance) const {
  if (!zone.transitions.empty()) return zone.transitions;
  std::map<std::size_t, Expression> deaths;
  for (std::size_t k = 0; k < zone.deaths.size(); ++k)
    deaths[chance.individuals[k].species] = zone.deaths[k];
  return model::import_rates(zone.rates, zone.gains, densities, deaths);
}

Expression EquationSystem::uninhabitable(const ZoneSystem& zone, std::size_t s) const {
  model::SpeciesList all(species());
  std::iota(all.begin(), all.end(), 0);
  // Each species has the density 1 where it can live among all others, and 0 elsewhere.
  std::vector<std::pair<Expression, Expression>> present;
  for (const std::size_t other : all) {
    const Expression excluded =
        other == s
            ? graph->constant(0)
            : make(Op::max, with_densities(zone.lethal[other], all, 1), is_closed_to(zone, other));
    present.emplace_back(densities[other], graph->constant(1) - excluded);
  }
  return make(Op::max, substitute(zone.lethal[s], present), is_closed_to(zone, s));
}

bool EquationSystem::can_multiply(const model::SpeciesList& lineage) const {
  if (is_age_group[lineage.front()]) return false;
  return lineage.size() > 1 || lineage_members(lineage) == lineage ||
         std::ranges::any_of(zones, [&](const ZoneSystem& zone) {
           const model::Kinetics& own = zone.kinetics[lineage.front()];
           return own.growth.node().may_be_positive ||
                  with_densities(own.source, lineage, 0) != own.source;
         });
}

std::optional<model::SpeciesList> EquationSystem::lineage_members(
    const model::SpeciesList& lineage) const {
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

model::SpeciesList EquationSystem::never_born(model::SpeciesList absent) const {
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

Expression EquationSystem::during(const scenario::Period& period) const {
  const Expression t = graph->variable("t", formula::on_time);
  return make(Op::less_equal, t.constant(period.from), t) *
         make(Op::less, t, t.constant(period.to));
}

std::vector<std::size_t> EquationSystem::attractants(const RunConfig& config,
                                                     std::size_t field) const {
  std::vector<std::size_t> list;
  for (const scenario::Movement::Taxis& entry : config.movement_of(field).taxis)
    list.push_back(entry.attractant);
  if (taxis && taxis->follower == field) list.push_back(species());
  return list;
}

Expression EquationSystem::with_densities(Expression e, const model::SpeciesList& chosen,
                                          double value) const {
  std::vector<std::pair<Expression, Expression>> values;
  for (const std::size_t s : chosen) values.emplace_back(densities[s], graph->constant(value));
  return substitute(e, values);
}

}  // namespace skerry::solver
