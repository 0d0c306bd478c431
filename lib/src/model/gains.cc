#include "model/gains.h"

#include "model/terms.h"

#include <Eigen/LU>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace skerry::model {
namespace {

using formula::block_size;
using formula::Op;

double size_of(const Samples& values) {
  return std::accumulate(values.begin(), values.end(), 0.0,
                         [](double sum, double v) { return sum + std::abs(v); });
}

bool is_zero(const Samples& values) { return size_of(values) == 0; }

/// A term of a species' rate. Its factor is a multiple (the scale) of the first factor of its Form.
struct Entry {
  std::size_t species;
  RateTerm term;
  std::size_t index;  ///< of its factor among the sampled formulas; its coefficient follows
  Samples weight;     ///< coefficient x scale: positive for a gain
  double sign;        ///< of the scale
};

/// Whether `part` is `sum`, or is added or subtracted in it, whatever the signs.
bool is_summand(Expression part, Expression sum) {
  while (part.node().op == Op::negate) part = part.operand(0);
  const Op op = sum.node().op;
  return sum == part || ((op == Op::negate || op == Op::add || op == Op::subtract) &&
                         (is_summand(part, sum.operand(0)) ||
                          (op != Op::negate && is_summand(part, sum.operand(1)))));
}

/// If all samples are 0, as for a short season, the possible signs come from the formula instead.
bool has_sign(const Entry& entry, double sign) {
  const formula::Node& node = entry.term.coefficient.node();
  if (is_zero(entry.weight))
    return sign * entry.sign > 0 ? node.may_be_positive : node.may_be_negative;
  return std::ranges::any_of(entry.weight, [&](double w) { return sign * w > 0; });
}

bool are_opposite(const Entry& gain, const Entry& loss) {
  if (is_zero(gain.weight)) return is_summand(gain.term.coefficient, loss.term.coefficient);
  return std::abs(ratio_between(gain.weight, loss.weight).value_or(0) + 1) < 1e-12;
}

class Matcher {
 public:
  Matcher(std::span<const Expression> rates, std::span<const Expression> densities,
          const Extent& extent)
      : species_(rates.size()) {
    std::vector<Entry> entries;
    std::vector<Expression> formulas;
    for (std::size_t s = 0; s < species_; ++s) {
      for (const RateTerm& term : terms_of(rates[s])) {
        entries.push_back({s, term, formulas.size(), {}, 1});
        formulas.insert(formulas.end(), {term.factor, term.coefficient});
      }
    }
    scatter_.emplace(formulas, densities, extent);
    values_ = scatter_->values();
    std::multimap<double, std::size_t> by_signature;
    for (const Entry& entry : entries) file(entry, by_signature);
    for (std::size_t s = 0; s < species_; ++s) note_dependence(s);
  }

  [[nodiscard]] std::vector<Gain> gains() const {
    std::vector<Gain> all;
    for (const Form& form : forms_) std::ranges::copy(gains_of(form), std::back_inserter(all));
    return all;
  }

 private:
  /// Terms whose factors are proportional.
  struct Form {
    std::vector<Entry> entries;
    std::set<std::size_t> needs = {};       ///< the species whose absence makes the factor vanish
    std::set<std::size_t> rises_with = {};  ///< the species whose absence makes the factor smaller
  };

  void file(Entry entry, std::multimap<double, std::size_t>& by_signature) {
    const Samples& factor = values_[entry.index];
    // The signature is invariant under scaling, so proportional factors can be looked up by it.
    double signature = 0;
    const double size = size_of(factor) + 1e-300;
    for (std::size_t i = 0; i < block_size; ++i)
      signature += std::sqrt(std::abs(factor[i]) / size) * static_cast<double>(i + 1);
    const auto add_to = [&](Form& form, double ratio) {
      const Samples& first = values_[form.entries.empty() ? entry.index : form.entries[0].index];
      const bool negative = std::ranges::max(first) <= 0 && !is_zero(first);
      entry.sign = (ratio < 0) == negative ? 1 : -1;
      for (std::size_t i = 0; i < block_size; ++i)
        entry.weight[i] = entry.sign * std::abs(ratio) * values_[entry.index + 1][i];
      form.entries.push_back(entry);
    };
    for (auto near = by_signature.lower_bound(signature - 1e-6);
         near != by_signature.end() && near->first < signature + 1e-6; ++near) {
      Form& form = forms_[near->second];
      const Entry& first = form.entries.front();
      const auto ratio =
          first.term.factor == entry.term.factor ? 1 : ratio_between(factor, values_[first.index]);
      if (ratio) return add_to(form, *ratio);
    }
    by_signature.emplace(signature, forms_.size());
    add_to(forms_.emplace_back(), 1);
  }

  /// Whether the form's factor in `rare` is everywhere at most `share` of its usual value.
  [[nodiscard]] bool falls_to(const Form& form, const std::vector<Samples>& rare,
                              double share) const {
    const std::size_t k = form.entries.front().index;
    return !is_zero(values_[k]) &&
           std::ranges::equal(rare[k], values_[k], [&](double low, double usual) {
             return std::abs(low) <= share * std::abs(usual) + 1e-200;
           });
  }

  void note_dependence(std::size_t s) {
    const std::vector<Samples> rare = scatter_->values({s});
    for (Form& form : forms_) {
      const std::size_t k = form.entries.front().index;
      if (falls_to(form, rare, 1e-3)) form.needs.insert(s);
      if (!std::ranges::equal(rare[k], values_[k], [](double low, double usual) {
            return std::abs(low) >= 0.999 * std::abs(usual);
          }))
        form.rises_with.insert(s);
    }
  }

  /// Whether the factor is of first order as both become rare: true of F M / (F + M), but not F M.
  [[nodiscard]] bool lasts_when_rare(const Form& form, std::size_t a, std::size_t b) const {
    return !falls_to(form, scatter_->values({a, b}), 1e-3 * FormulaSampler::rarity);
  }

  /// Finds the first species whose losses cover the gain, and deducts the gain from `left`.
  static void find_donor(const Form& form, const Entry& entry, bool exact,
                         std::map<std::size_t, Samples>& left, Gain& gain) {
    for (const Entry& loss : form.entries) {
      if (gain.from || loss.species == entry.species || !has_sign(loss, -1)) continue;
      Samples& budget = left.at(loss.species);
      const bool covers =
          !is_zero(entry.weight) && form.needs.contains(loss.species) &&
          std::ranges::equal(entry.weight, budget, [&](double wanted, double spare) {
            return wanted <= spare + 1e-9 * std::abs(wanted);
          });
      // `covers` cannot judge a loss that persists without its donor, or a weight of varying sign.
      const bool cannot_tell = form.needs.contains(loss.species)
                                   ? is_zero(entry.weight) || has_sign(entry, -1)
                                   : gain.is_source;
      if (!(exact ? are_opposite(entry, loss) && (covers || cannot_tell) : covers)) continue;
      gain.from = loss.species;
      gain.is_exact = exact;
      for (std::size_t i = 0; i < block_size; ++i) budget[i] -= entry.weight[i];
    }
  }

  [[nodiscard]] std::vector<Gain> gains_of(const Form& form) const {
    std::vector<const Entry*> gaining;
    std::map<std::size_t, Samples> left;  // [species] the losses not yet matched to a gain
    for (const Entry& entry : form.entries) {
      if (has_sign(entry, 1)) gaining.push_back(&entry);
      Samples& losses = left[entry.species];
      for (std::size_t i = 0; i < block_size; ++i) losses[i] += std::max(-entry.weight[i], 0.0);
    }
    std::ranges::stable_sort(gaining, std::greater(),
                             [](const Entry* entry) { return size_of(entry->weight); });
    std::vector<Gain> gains;
    gains.reserve(gaining.size());
    for (const Entry* entry : gaining) {
      gains.push_back({.to = entry->species,
                       .amount = entry->term.coefficient * entry->term.factor,
                       .is_source = !form.needs.contains(entry->species)});
    }
    const std::map<std::size_t, Samples> losses = left;
    for (const bool exact : {true, false}) {
      for (std::size_t k = 0; k < gains.size(); ++k)
        find_donor(form, *gaining[k], exact, left, gains[k]);
    }
    // Tell transfer from predation: predators gain less than prey lose, and only where present.
    const bool moves_animals = std::ranges::any_of(gains, [&](const Gain& gain) {
      return gain.from && (gain.is_exact || gain.is_source ||
                           size_of(left.at(*gain.from)) <= 1e-9 * size_of(losses.at(*gain.from)));
    });
    for (Gain& gain : gains) {
      gain.is_transfer = gain.from && moves_animals;
      for (const std::size_t s : form.rises_with) {
        if (s != gain.to && s != gain.from && (gain.is_source || lasts_when_rare(form, s, gain.to)))
          gain.agents.push_back(s);
      }
    }
    return gains;
  }

  std::size_t species_;
  std::optional<FormulaSampler> scatter_;
  std::vector<Samples> values_;
  std::vector<Form> forms_;
};

/// The transitive closure of a directed graph of species.
class TransitiveClosure {
 public:
  explicit TransitiveClosure(std::size_t species) : leads_(species, std::vector<bool>(species)) {
    for (std::size_t s = 0; s < species; ++s) leads_[s][s] = true;
  }

  void link(std::size_t from, std::size_t to) {
    if (leads_[from][to]) return;
    for (std::vector<bool>& row : leads_) {
      for (std::size_t s = 0; s < row.size() && row[from]; ++s) row[s] = row[s] || leads_[to][s];
    }
  }
  [[nodiscard]] bool leads(std::size_t from, std::size_t to) const { return leads_[from][to]; }

  /// Returns the strongly connected components.
  [[nodiscard]] std::vector<SpeciesList> strong_components() const {
    std::set<SpeciesList> found;
    for (std::size_t s = 0; s < leads_.size(); ++s) {
      SpeciesList circle;
      for (std::size_t other = 0; other < leads_.size(); ++other) {
        if (leads_[s][other] && leads_[other][s]) circle.push_back(other);
      }
      found.insert(circle);
    }
    return {found.begin(), found.end()};
  }

 private:
  std::vector<std::vector<bool>> leads_;
};

}  // namespace

std::vector<Gain> find_gains(std::span<const Expression> rates,
                             std::span<const Expression> densities, const Extent& extent) {
  if (rates.size() < 2) return {};
  std::vector<Gain> gains = Matcher(rates, densities, extent).gains();
  // Expanding products can create a gain that a loss cancels, as in -C (1 - 1 / (1 + B)^2). So keep
  // an agent only if it raises the total rate where the gaining species is absent.
  for (Gain& gain : gains) {
    if (!gain.is_source || gain.agents.empty()) continue;
    const FormulaSampler scatter({rates[gain.to], gain.amount}, densities, extent);
    const std::vector<Samples> with = scatter.values({gain.to});
    std::erase_if(gain.agents, [&](std::size_t agent) {
      const Samples without = scatter.values({gain.to, agent}).front();
      for (std::size_t i = 0; i < block_size; ++i) {
        if (with[0][i] - without[i] > 1e-9 * std::abs(with[1][i])) return false;
      }
      return !is_zero(with[1]);
    });
  }
  std::erase_if(gains, [](const Gain& gain) { return !gain.from && gain.agents.empty(); });
  return gains;
}

std::vector<SpeciesList> conserved_sums(std::span<const Expression> rates,
                                        std::span<const Expression> densities,
                                        const Extent& extent) {
  // Use only the samples with densities near 1, for conditioning. They must outnumber the species.
  constexpr auto points = static_cast<Eigen::Index>(block_size / 2);
  if (rates.size() < 2 || std::ssize(rates) > points - 8) return {};
  const std::vector<Samples> values =
      FormulaSampler({rates.begin(), rates.end()}, densities, extent).values();
  SpeciesList changing;
  Eigen::MatrixXd matrix(points, 0);
  for (std::size_t s = 0; s < rates.size(); ++s) {
    const Eigen::VectorXd column =
        Eigen::VectorXd::Map(values[s].data(), points, Eigen::InnerStride<2>());
    if (column.isZero(0)) continue;
    changing.push_back(s);
    matrix.conservativeResize(points, matrix.cols() + 1);
    matrix.rightCols(1) = column.stableNormalized();
  }
  if (changing.size() < 2) return {};
  Eigen::FullPivLU<Eigen::MatrixXd> factors(matrix);
  if (factors.setThreshold(1e-12).isInjective()) return {};
  const Eigen::MatrixXd weights = factors.kernel();
  std::vector<SpeciesList> sums(weights.cols());
  for (Eigen::Index k = 0; k < weights.size(); ++k) {
    if (std::abs(weights(k)) > 1e-9)
      sums[k / weights.rows()].push_back(changing[k % weights.rows()]);
  }
  return sums;
}

std::vector<SpeciesList> compartments(std::span<const Gain> gains,
                                      std::span<const SpeciesList> sums, std::size_t species) {
  TransitiveClosure reach(species);
  for (const SpeciesList& sum : sums) {
    for (std::size_t k = 0; k < sum.size(); ++k) reach.link(sum[k], sum[(k + 1) % sum.size()]);
  }
  for (const Gain& gain : gains) {
    if (!gain.is_transfer) continue;
    reach.link(*gain.from, gain.to);
    reach.link(gain.to, *gain.from);
  }
  std::vector<SpeciesList> sets = reach.strong_components();
  std::erase_if(sets, [](const SpeciesList& set) { return set.size() < 2; });
  return sets;
}

std::vector<SpeciesList> lineages(std::span<const Gain> gains, std::size_t species) {
  TransitiveClosure feeds(species);
  for (const Gain& gain : gains) {
    if (gain.from && gain.is_source) feeds.link(*gain.from, gain.to);
    for (const std::size_t agent : gain.agents) feeds.link(agent, gain.to);
  }
  TransitiveClosure descends(species);
  for (const Gain& gain : gains) {
    for (const std::size_t agent : gain.agents) descends.link(agent, gain.to);
    // If the new animals in turn cause the gain, as in an infection, they descend from the agents.
    // The donor is then only their resource.
    const bool feeds_itself = std::ranges::any_of(
        gain.agents, [&](std::size_t agent) { return feeds.leads(gain.to, agent); });
    if (gain.from && gain.is_source && !feeds_itself) descends.link(*gain.from, gain.to);
  }
  return descends.strong_components();
}

bool is_closed(const SpeciesList& members, std::span<const Expression> rates,
               std::span<const Expression> densities, const Extent& extent) {
  std::vector<Expression> terms;
  for (const std::size_t s : members) {
    for (const RateTerm& term : terms_of(rates[s])) terms.push_back(term.coefficient * term.factor);
  }
  Samples sum{};
  Samples gross{};
  for (const Samples& values : FormulaSampler(terms, densities, extent).values()) {
    for (std::size_t i = 0; i < block_size; ++i) {
      sum[i] += values[i];
      gross[i] += std::abs(values[i]);
    }
  }
  return std::ranges::equal(sum, gross,
                            [](double net, double all) { return std::abs(net) <= 1e-14 * all; });
}

}  // namespace skerry::model
