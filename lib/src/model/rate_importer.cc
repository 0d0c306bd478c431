#include "model/rate_importer.h"

#include "model/kinetics.h"
#include "model/terms.h"

namespace skerry::model {
namespace {

Expression when_absent(Expression e, Expression density) {
  return substitute(e, {{density, density.constant(0)}});
}

/// Returns the donor of a transfer, or else the parent of a birth, if there is one.
std::optional<std::size_t> actor_of(const Gain& gain, std::span<const Expression> densities) {
  if (gain.is_transfer) return gain.from;
  if (!gain.is_source) return std::nullopt;
  const auto parent = std::ranges::find_if(
      gain.agents, [&](std::size_t s) { return when_absent(gain.amount, densities[s]).is(0); });
  return parent != gain.agents.end() ? std::optional(*parent) : std::nullopt;
}

struct RateParts {
  Expression own;    ///< the part that vanishes when the species is absent
  Expression fixed;  ///< the rest
};

/// Splits a rate into its two parts, and leaves out the positive part of each term in `taken`.
RateParts parts_of(Expression rate, Expression density, const std::vector<Expression>& taken = {}) {
  const Expression zero = rate.constant(0);
  if (taken.empty() && when_absent(rate, density).is(0)) return {rate, zero};
  RateParts parts = {zero, zero};
  for (const RateTerm& term : terms_of(rate)) {
    Expression amount = term.coefficient * term.factor;
    if (std::ranges::count(taken, amount) > 0) amount = -negative_part(amount);
    const Expression without = when_absent(amount, density);
    if (without != amount) parts.own = parts.own + (amount - without);
    parts.fixed = parts.fixed + without;
  }
  return parts;
}

/// If adults breed no faster than they die, their births look like a transfer to the young. Returns
/// the part of the apparent transfer `rate` that must be births, because the stage's per-capita
/// loss, -`net`, is too small to cover both it and `other_losses`.
Expression births_among(Expression rate, Expression net, Expression other_losses) {
  if (net.node().may_be_positive) return rate.constant(0);
  const Expression excess = positive_part(net + other_losses + rate);
  if (excess.is_constant() && rate.is_constant() && excess.node().value < 1e-12 * rate.node().value)
    return rate.constant(0);
  return excess.is(0) ? excess : make(formula::Op::min, excess, rate);
}

}  // namespace

Expression density_with_actor(formula::Graph& graph) {
  return graph.variable("#own", formula::on_state, true);
}

Expression per_capita(Expression amount, Expression density) {
  const Expression all = density_with_actor(*density.graph);
  const auto [source, growth, crowding] = split_rate(amount, density);
  return growth - crowding * density + substitute(source, {{density, all}}) / all;
}

std::vector<ZoneTransition> import_rates(std::span<const Expression> rates,
                                         std::span<const Gain> gains,
                                         std::span<const Expression> densities,
                                         const std::map<std::size_t, Expression>& deaths) {
  const Expression zero = densities.front().constant(0);
  const Expression all = density_with_actor(*zero.graph);
  std::vector<ZoneTransition> transitions;
  const auto add = [&](Change change, Expression rate) {
    if (!rate.is(0)) transitions.push_back({std::move(change), rate});
  };
  // [species] The terms of its rate that have become transitions, and its losses by transitions.
  std::vector<std::vector<Expression>> taken(rates.size());
  std::vector<RateParts> leaving(rates.size(), {zero, zero});
  for (const Gain& gain : gains) {
    const std::optional<std::size_t> actor = actor_of(gain, densities);
    if (!actor) continue;
    const Expression density = densities[*actor];
    const auto [own, fixed] = parts_of(gain.amount, density);
    const Expression rate = positive_part(per_capita(own, density));
    taken[gain.to].push_back(gain.amount);
    Expression births = zero;
    if (gain.is_transfer && gain.is_source && gain.agents.empty() && deaths.contains(*actor))
      births = births_among(rate, per_capita(parts_of(rates[*actor], density).own, density),
                            leaving[*actor].own + deaths.at(*actor));
    const Expression rest = births.is(0) ? rate : positive_part(rate - births);
    add({actor, false, {gain.to}}, births);
    add({actor, gain.is_transfer, {gain.to}}, rest + positive_part(fixed) / all);
    if (gain.is_transfer)
      leaving[*actor] = {leaving[*actor].own + rest, leaving[*actor].fixed + positive_part(fixed)};
  }
  for (std::size_t s = 0; s < rates.size(); ++s) {
    const auto [own, rest] = parts_of(rates[s], densities[s], taken[s]);
    const Expression fixed = rest + leaving[s].fixed;
    add({s, false, {s}, true},
        per_capita(own, densities[s]) + leaving[s].own - negative_part(fixed) / all);
    add({std::nullopt, false, {s}}, positive_part(fixed));
  }
  return transitions;
}

}  // namespace skerry::model
