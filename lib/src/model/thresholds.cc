#include "model/thresholds.h"

#include <algorithm>

namespace skerry::model {
namespace {

using formula::Op;

Expression only_if(Expression condition, Expression value) {
  return make(Op::select, condition, value, value.constant(0));
}

/// Caps a species' own growth at 0 where it is `too_few`. Transfers to other compartments are left
/// out of the balance: if births could replace them, the compartments together would still grow.
void cap_growth(std::size_t s, Expression too_few, Expression density, Expression rate,
                std::span<const Gain> gains, Kinetics& own, std::vector<Expression>& kept) {
  const Expression zero = density.constant(0);
  const auto is_involved = [&](const Gain& gain) {
    return (gain.from == s && gain.is_source) ||
           (gain.to == s && gain.is_transfer && !gain.is_source);
  };
  if (std::ranges::none_of(gains, is_involved)) {
    own.growth = make(Op::select, too_few, make(Op::min, own.growth, zero), own.growth);
    // Non-polynomial births are in the source. Keep only its value at density 0, the immigration.
    own.source = make(Op::select, too_few, substitute(own.source, {{density, zero}}), own.source);
    return;
  }
  Expression surplus = rate - substitute(rate, {{density, zero}});
  for (const Gain& gain : gains) {
    if (gain.from == s && gain.is_source) surplus = surplus + gain.amount;
  }
  surplus = only_if(too_few, positive_part(surplus));
  own.growth = own.growth - surplus / density;
  for (const Gain& gain : gains) {
    if (gain.to != s || !is_involved(gain)) continue;
    const Expression stopped = make(Op::min, surplus, positive_part(gain.amount));
    kept[*gain.from] = kept[*gain.from] + stopped;
    surplus = surplus - stopped;
  }
}

/// Restores a conserved sum by returning suppressed gains to the declining species, pro rata.
void conserve_sum(const SpeciesList& members, std::span<const Expression> densities,
                  std::span<const Kinetics> given, std::span<Kinetics> kinetics) {
  Expression stopped = densities.front().constant(0);
  Expression losses = stopped;
  for (const std::size_t s : members) {
    const Expression rate = rate_of(given[s], densities[s]);
    stopped = stopped + (rate - rate_of(kinetics[s], densities[s]));
    losses = losses + negative_part(rate);
  }
  const Expression share = positive_part(stopped) / losses;
  for (const std::size_t s : members)
    kinetics[s].growth =
        kinetics[s].growth + share * negative_part(rate_of(given[s], densities[s])) / densities[s];
}

}  // namespace

void apply_thresholds(std::span<const double> thresholds, std::span<const Expression> densities,
                      std::span<const Expression> rates, std::span<const Gain> gains,
                      std::span<const SpeciesList> conserved_sums, std::span<Kinetics> kinetics) {
  const Expression zero = densities.front().constant(0);
  const auto too_few = [&](std::size_t s) {
    return make(Op::less, densities[s], zero.constant(thresholds[s]));
  };
  const std::vector<Kinetics> given(kinetics.begin(), kinetics.end());
  std::vector<Expression> kept(densities.size(), zero);
  for (std::size_t s = 0; s < densities.size(); ++s) {
    if (thresholds[s] > 0)
      cap_growth(s, too_few(s), densities[s], rates[s], gains, kinetics[s], kept);
  }
  // Agents below their threshold cause no gains: parents have no young, and carriers infect no one.
  for (const Gain& gain : gains) {
    std::vector<std::pair<Expression, Expression>> idle;
    for (const std::size_t agent : gain.agents) {
      if (thresholds[agent] > 0)
        idle.emplace_back(densities[agent],
                          make(Op::select, too_few(agent), zero, densities[agent]));
    }
    if (!gain.is_source || idle.empty()) continue;
    const Expression stopped = positive_part(gain.amount - substitute(gain.amount, idle));
    // Set a remainder at round-off level to 0, or it would found a population.
    Expression& source = kinetics[gain.to].source;
    const Expression rest = source - stopped;
    source = positive_part(
        make(Op::select, make(Op::less_equal, rest, zero.constant(1e-12) * stopped), zero, rest));
    if (gain.is_transfer) kept[*gain.from] = kept[*gain.from] + stopped;
  }
  for (std::size_t s = 0; s < densities.size(); ++s)
    kinetics[s].growth = kinetics[s].growth + kept[s] / densities[s];
  for (const SpeciesList& sum : conserved_sums) {
    const auto is_matched = [&](std::size_t s) {
      return std::ranges::any_of(gains, [&](const Gain& gain) {
        return gain.is_transfer && (gain.to == s || gain.from == s);
      });
    };
    const auto has_threshold = [&](std::size_t s) { return thresholds[s] > 0; };
    if (std::ranges::any_of(sum, has_threshold) && !std::ranges::all_of(sum, is_matched))
      conserve_sum(sum, densities, given, kinetics);
  }
}

}  // namespace skerry::model
