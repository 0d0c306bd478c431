#include "stochastic/channels.h"

#include "model/terms.h"

namespace skerry::stochastic {
namespace {

using formula::Op;

bool uses(std::span<const Expression> formulas, Expression density) {
  return std::ranges::count(formula::variables_in(formulas, formula::on_state), density) > 0;
}

/// The whole animal that turns into another, or else gives birth to it.
std::optional<std::size_t> actor_of(const model::Gain& gain, const scenario::Chance& chance,
                                    const solver::EquationSystem& system,
                                    const model::SpeciesList& focus) {
  if (!chance.has_individuals(gain.to)) return std::nullopt;
  const auto may_act = [&](std::size_t s) {
    return std::ranges::count(focus, gain.to) > 0 ? std::ranges::count(focus, s) > 0
                                                  : chance.has_individuals(s);
  };
  if (gain.is_transfer && gain.from && chance.has_individuals(*gain.from)) {
    if (may_act(*gain.from)) return gain.from;
    if (!gain.is_source) return gain.to;
  }
  if (!gain.is_source) return std::nullopt;
  model::SpeciesList parents = gain.agents;
  if (gain.from) parents.push_back(*gain.from);
  for (const std::size_t s : parents) {
    if (may_act(s) && system.with_densities(gain.amount, {s}, 0).is(0)) return s;
  }
  return std::nullopt;
}

/// A rate as its part that vanishes with the species, and the rest. The terms in `taken` are left
/// out, as far as they are positive.
std::array<Expression, 2> parts_of(Expression rate, std::size_t species,
                                   const std::vector<Expression>& taken,
                                   const solver::EquationSystem& system) {
  const Expression zero = rate.constant(0);
  if (taken.empty() && system.with_densities(rate, {species}, 0).is(0)) return {rate, zero};
  std::array<Expression, 2> parts = {zero, zero};
  for (const model::RateTerm& term : model::terms_of(rate)) {
    Expression amount = term.coefficient * term.factor;
    if (std::ranges::count(taken, amount) > 0) amount = -negative_part(amount);
    const Expression without = system.with_densities(amount, {species}, 0);
    if (!uses({&amount, 1}, system.densities[species])) {
      parts[1] = parts[1] + amount;
    } else {
      parts = {parts[0] + (amount - without), parts[1] + without};
    }
  }
  return parts;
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
  inputs.push_back(system.graph->variable("#own", formula::on_state, true));
  for (std::size_t z = 0; z < zones_; ++z) add_zone(config, system, z);
  for (const std::size_t actor : individuals) {
    for (const Channel& channel : of[actor]) {
      for (const Expression input : formula::variables_in(channel.rates, formula::on_state))
        is_read_[input == inputs.back() ? actor
                                        : std::ranges::find(inputs, input) - inputs.begin()] = true;
    }
  }
}

Expression Channels::per_capita(Expression amount, std::size_t species) const {
  const Expression others = inputs[species];
  const auto [source, growth, crowding] = model::split_rate(amount, others);
  return growth - crowding * others + substitute(source, {{others, inputs.back()}}) / inputs.back();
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

Expression Channels::births_among(Expression rate, std::size_t stage, Expression leaving,
                                  const solver::ZoneSystem& zone,
                                  const solver::EquationSystem& system) const {
  const Expression net = per_capita(parts_of(zone.rates[stage], stage, {}, system)[0], stage);
  if (net.node().may_be_positive) return rate.constant(0);
  const Expression deaths =
      zone.deaths[std::ranges::find(individuals, stage) - individuals.begin()];
  const Expression excess = positive_part(net + leaving + deaths + rate);
  if (excess.is_constant() && rate.is_constant() && excess.node().value < 1e-12 * rate.node().value)
    return rate.constant(0);
  return excess.is(0) ? excess : make(Op::min, excess, rate);
}

void Channels::add_zone(const scenario::RunConfig& config, const solver::EquationSystem& system,
                        std::size_t z) {
  const solver::ZoneSystem& zone = system.zones[z];
  const Expression zero = system.graph->constant(0);
  std::vector<std::vector<Expression>> taken(system.species());
  std::vector<Expression> leaving(system.species(), zero);
  std::vector<Expression> fixed_leaving(system.species(), zero);
  for (const model::Gain& gain : zone.gains) {
    const std::optional<std::size_t> actor = actor_of(gain, config.chance, system, focus_);
    if (!actor) continue;
    const bool turns = gain.is_transfer && actor == gain.from;
    const auto [own, fixed] = parts_of(gain.amount, *actor, {}, system);
    const Expression rate = positive_part(per_capita(own, *actor));
    taken[gain.to].push_back(gain.amount);
    const Expression births = turns && gain.is_source && gain.agents.empty()
                                  ? births_among(rate, *actor, leaving[*actor], zone, system)
                                  : zero;
    const Expression moves = births.is(0) ? rate : positive_part(rate - births);
    add_rate(*actor, {false, gain.to}, z, births);
    add_rate(*actor, {turns, gain.to}, z, moves + positive_part(fixed) / inputs.back());
    if (!turns) continue;
    leaving[*actor] = leaving[*actor] + moves;
    fixed_leaving[*actor] = fixed_leaving[*actor] + positive_part(fixed);
  }
  for (std::size_t k = 0; k < individuals.size(); ++k) {
    const std::size_t s = individuals[k];
    const auto [own, rest] = parts_of(zone.rates[s], s, taken[s], system);
    const Expression fixed = rest + fixed_leaving[s];
    const Expression net = per_capita(own, s) + leaving[s] - negative_part(fixed) / inputs.back();
    add_rate(s, {false, s}, z, positive_part(net + zone.deaths[k]));
    add_rate(s, {true, {}}, z, make(Op::max, zone.deaths[k], -net));
    immigration[s].push_back(positive_part(fixed));
    stiffness[s].push_back(model::split_rate(own, inputs[s]).crowding * inputs[s]);
  }
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    if (const std::size_t s = config.controls[c].species; config.chance.has_individuals(s))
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

std::vector<model::SpeciesList> individual_lineages(const scenario::RunConfig& config,
                                                    const solver::EquationSystem& system) {
  std::vector<model::SpeciesList> lineages = system.lineages;
  for (model::SpeciesList& lineage : lineages)
    std::erase_if(lineage, [&](std::size_t s) { return !config.chance.has_individuals(s); });
  std::erase_if(lineages, [](const model::SpeciesList& lineage) { return lineage.empty(); });
  return lineages;
}

}  // namespace skerry::stochastic
