#include "stochastic/channels.h"

#include "model/rate_importer.h"

namespace skerry::stochastic {
namespace {

using formula::Op;

bool uses(std::span<const Expression> formulas, Expression density) {
  return std::ranges::count(formula::variables_in(formulas, formula::on_state), density) > 0;
}

}  // namespace

Channels::Channels(const scenario::RunConfig& config, const solver::EquationSystem& system,
                   model::SpeciesList focus)
    : of(system.species()),
      immigration(system.species()),
      stiffness(system.species()),
      inputs(system.densities),
      focus_(std::move(focus)),
      zones_(system.zones.size()),
      is_read_(system.species()) {
  for (const scenario::Chance::Individuals& entry : config.chance.individuals)
    individuals.push_back(entry.species);
  inputs.push_back(model::density_with_actor(*system.graph));
  for (std::size_t z = 0; z < zones_; ++z) add_zone(config, system, z);
  for (const std::size_t actor : individuals) {
    for (Channel& channel : of[actor]) {
      // The females give all the births. The branching equation, which has a focus, knows no sexes.
      for (Expression& rate : channel.rates) {
        if (channel.is_birth() && focus_.empty())
          rate = rate * rate.constant(1 / config.chance.females);
      }
      for (const Expression input : formula::variables_in(channel.rates, formula::on_state))
        is_read_[input == inputs.back() ? actor
                                        : std::ranges::find(inputs, input) - inputs.begin()] = true;
    }
  }
}

void Channels::add_rate(std::size_t actor, const Channel& kind, std::size_t z, Expression rate) {
  if (rate.is(0)) return;
  auto channel = std::ranges::find_if(of[actor], [&](const Channel& other) {
    return other.ends == kind.ends && other.adds == kind.adds && other.control == kind.control;
  });
  if (channel == of[actor].end()) {
    channel = of[actor].insert(channel, kind);
    channel->rates.assign(zones_, rate.constant(0));
  }
  channel->rates[z] = channel->rates[z] + rate;
}

bool Channels::may_cause(std::size_t actor, std::size_t young) const {
  return std::ranges::count(std::ranges::count(focus_, young) > 0 ? focus_ : individuals, actor) >
         0;
}

void Channels::add_zone(const scenario::RunConfig& config, const solver::EquationSystem& system,
                        std::size_t z) {
  const solver::ZoneSystem& zone = system.zones[z];
  const scenario::Chance& chance = config.chance;
  const Expression zero = system.graph->constant(0);
  std::vector<Expression> arriving(system.species(), zero);
  // With the net growth rate g and given Deaths m, births are max(g + m, 0) and deaths max(m, -g).
  std::map<std::size_t, Expression> net;
  for (const scenario::Chance::Individuals& entry : chance.individuals) {
    if (!entry.deaths.value.empty()) net[entry.species] = zero;
  }
  const auto add = [&](std::size_t actor, const Channel& kind, Expression rate) {
    if (net.contains(actor) && kind.adds.value_or(actor) == actor) {
      net[actor] = kind.ends ? net[actor] - rate : net[actor] + rate;
    } else {
      add_rate(actor, kind, z, rate);
    }
  };
  for (const auto& [change, rate] : system.transitions_in(zone, chance)) {
    std::optional<std::size_t> young;
    for (const std::size_t s : change.adds) young = chance.has_individuals(s) ? s : young;
    if (young && change.actor && may_cause(*change.actor, *young)) {
      add(*change.actor, {change.ends, young}, rate);
      continue;
    }
    if (change.ends && chance.has_individuals(*change.actor)) add(*change.actor, {true, {}}, rate);
    if (!young) continue;
    // The actor is a density, or is not in focus. The gain is then a birth to a species without
    // which its rate is 0, such as the infectious for an infection. Failing that, it immigrates.
    Expression frequency = rate;
    if (change.actor) {
      const Expression density = inputs[*change.actor];
      frequency = density * substitute(rate, {{inputs.back(), density}});
    }
    model::SpeciesList parents = {*young};
    parents.insert(parents.end(), individuals.begin(), individuals.end());
    std::erase_if(parents, [&](std::size_t s) {
      return !may_cause(s, *young) || !system.with_densities(frequency, {s}, 0).is(0);
    });
    if (parents.empty()) {
      arriving[*young] = arriving[*young] + frequency;
    } else {
      add(parents.front(), {false, young},
          positive_part(model::per_capita(frequency, inputs[parents.front()])));
    }
  }
  for (std::size_t k = 0; k < individuals.size(); ++k) {
    const std::size_t s = individuals[k];
    if (net.contains(s)) {
      add_rate(s, {false, s}, z, positive_part(net[s] + zone.deaths[k]));
      add_rate(s, {true, {}}, z, make(Op::max, zone.deaths[k], -net[s]));
    }
    immigration[s].push_back(positive_part(arriving[s]));
    stiffness[s].push_back(model::split_rate(zone.rates[s], inputs[s]).crowding * inputs[s]);
  }
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    if (const std::size_t s = config.controls[c].species;
        chance.has_individuals(s) && config.is_plain(config.controls[c]))
      add_rate(s, {true, {}, c}, z, zone.control_rates[c]);
  }
}

bool is_read_everywhere(const scenario::RunConfig& config, const solver::EquationSystem& system,
                        const Channels& channels, std::size_t species) {
  if (system.taxis && system.taxis->attractant == species) return true;
  for (const scenario::Movement& movement : config.movements) {
    if (std::ranges::count(movement.taxis, species, &scenario::Movement::Taxis::attractant) > 0)
      return true;
  }
  std::vector<Expression> formulas;
  for (const std::size_t s : channels.individuals)
    std::ranges::copy(channels.immigration[s], std::back_inserter(formulas));
  for (const solver::ZoneSystem& zone : system.zones) {
    for (std::size_t s = 0; s < system.species(); ++s) {
      formulas.push_back(config.chance.has_individuals(s) ? zone.lethal[s] : zone.rates[s]);
      std::ranges::copy(zone.typed_mobilities[s].sensitivities, std::back_inserter(formulas));
    }
    for (const solver::Vitals& vitals : zone.typed_vitals)
      formulas.insert(formulas.end(), {vitals.fertility, vitals.mortality});
  }
  return uses(formulas, system.densities[species]);
}

std::vector<model::SpeciesList> counted_together(const scenario::RunConfig& config) {
  const auto has_individuals = [&](std::size_t s) { return config.chance.has_individuals(s); };
  std::vector<model::SpeciesList> sets;
  for (const scenario::Chance::Individuals& entry : config.chance.individuals) {
    const auto known = std::ranges::find_if(config.known_totals, [&](const auto& total) {
      return std::ranges::count(total.species, entry.species) > 0 &&
             std::ranges::all_of(total.species, has_individuals);
    });
    const model::SpeciesList set =
        known != config.known_totals.end() ? known->species : model::SpeciesList{entry.species};
    if (set.front() == entry.species) sets.push_back(set);
  }
  return sets;
}

std::vector<model::SpeciesList> individual_lineages(const scenario::RunConfig& config,
                                                    const solver::EquationSystem& system) {
  std::vector<model::SpeciesList> lineages = system.lineages;
  for (model::SpeciesList& lineage : lineages)
    std::erase_if(lineage, [&](std::size_t s) { return !config.chance.has_individuals(s); });
  std::erase_if(lineages, [](const model::SpeciesList& lineage) { return lineage.empty(); });
  return lineages;
}

}  // namespace skerry::stochastic
