#include "model/terms.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace skerry::model {
namespace {

using formula::block_size;
using formula::Op;
using Terms = std::vector<RateTerm>;

/// A subexpression with more terms than this is not expanded.
constexpr std::size_t most_terms = 1024;

template <class Change>
Terms each(Terms terms, Change change) {
  std::ranges::for_each(terms, change);
  return terms;
}

Terms negated(const Terms& terms) {
  return each(terms, [](RateTerm& term) { term.coefficient = -term.coefficient; });
}

Terms concatenated(Terms first, const Terms& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Returns the term's factor if `modifier` depends on the densities, and otherwise its coefficient.
Expression& part_for(Expression modifier, RateTerm& term) {
  return modifier.depends(formula::on_state) ? term.factor : term.coefficient;
}

Terms expand(Expression e, const std::map<int, Terms>& known) {
  const Expression zero = e.constant(0);
  const Expression one = e.constant(1);
  if (!e.depends(formula::on_state)) return {{e, one}};
  const auto of = [&](int k) -> const Terms& { return known.at(e.operand(k).id); };
  switch (e.node().op) {
    case Op::negate:
      return negated(of(0));
    case Op::add:
      return concatenated(of(0), of(1));
    case Op::subtract:
      return concatenated(of(0), negated(of(1)));
    case Op::multiply:
    case Op::guarded_multiply: {
      if (of(0).size() * of(1).size() > most_terms) break;
      Terms product;
      for (const RateTerm& a : of(0)) {
        for (const RateTerm& b : of(1))
          product.push_back({a.coefficient * b.coefficient, a.factor * b.factor});
      }
      return product;
    }
    case Op::divide:
    case Op::guarded_divide:
      return each(of(0), [&](RateTerm& term) {
        Expression& part = part_for(e.operand(1), term);
        part = part / e.operand(1);
      });
    case Op::select: {
      const auto branch = [&](int k) {
        return each(of(k), [&](RateTerm& term) {
          Expression& part = part_for(e.operand(0), term);
          part = make(Op::select, e.operand(0), k == 1 ? part : zero, k == 1 ? zero : part);
        });
      };
      return concatenated(branch(1), branch(2));
    }
    default:
      break;
  }
  return {{one, e}};
}

/// The pseudo-random values of one input at the sample points.
struct Axis {
  Samples shares;     ///< between 0 and 1
  Samples densities;  ///< half are uniform on (0, 2), and half log-uniform on (e^-8, e^14)
};

const Axis& axis(std::size_t k) {
  thread_local std::deque<Axis> known;
  while (known.size() <= k) {
    const auto index = static_cast<double>(known.size());
    Axis& next = known.emplace_back();
    for (std::size_t i = 0; i < block_size; ++i) {
      const auto u = formula::apply<double>(Op::noise, static_cast<double>(i), index, 0);
      next.shares[i] = u;
      next.densities[i] = i % 2 == 0 ? 2 * u : std::exp(22 * u - 8);
    }
  }
  return known[k];
}

bool varies(Expression e) { return e.depends(formula::on_position | formula::on_time); }

constexpr std::string_view coin_name = "#coin";

/// Recognises the expression that season() expands to: min(floor(...) - floor(...), 1).
bool is_season(Expression e) {
  return e.node().op == Op::min && (e.operand(0).is(1) || e.operand(1).is(1)) &&
         std::ranges::any_of(formula::needed_by({&e, 1}),
                             [](Expression part) { return part.node().op == Op::floor; });
}

/// Pairs each season, and each comparison of positions or times, with a random 0/1 variable to
/// replace it. `a < b` and `b <= a` get complementary values, so that they still add up to 1.
std::vector<std::pair<Expression, Expression>> indicators_for_conditions(
    std::span<const Expression> formulas) {
  std::vector<std::pair<Expression, Expression>> pairs;
  for (const Expression e : formula::needed_by(formulas)) {
    const Op op = e.node().op;
    const bool has_opposite = op == Op::less || op == Op::less_equal;
    if (!varies(e) || e.depends(formula::on_state) ||
        (!has_opposite && op != Op::equal && !is_season(e)))
      continue;
    if (std::ranges::count(pairs, e, &std::pair<Expression, Expression>::first) > 0) continue;
    const Expression coin = e.graph->variable(std::string(coin_name) + std::to_string(e.id),
                                              formula::on_position, true);
    pairs.emplace_back(e, coin);
    if (has_opposite)
      pairs.emplace_back(
          make(op == Op::less ? Op::less_equal : Op::less, e.operand(1), e.operand(0)),
          e.constant(1) - coin);
  }
  return pairs;
}

}  // namespace

std::vector<RateTerm> terms_of(Expression rate) {
  std::map<int, Terms> known;
  for (const Expression e : formula::needed_by({&rate, 1})) {
    Terms terms = expand(e, known);
    std::erase_if(terms, [](const RateTerm& term) { return term.coefficient.is(0); });
    known[e.id] = terms.size() > most_terms ? Terms{{e.constant(1), e}} : std::move(terms);
  }
  return known.at(rate.id);
}

FormulaSampler::FormulaSampler(std::vector<Expression> formulas,
                               std::span<const Expression> densities, const Extent& extent)
    : count_(formulas.size()) {
  compile(formulas, densities, extent);
  if (std::ranges::none_of(formulas, varies)) return;
  std::vector<Expression> missed;
  const std::vector<Samples> found = values();
  for (std::size_t k = 0; k < count_; ++k) {
    if (found[k] == Samples{}) missed.push_back(formulas[k]);
  }
  const auto replacements = indicators_for_conditions(missed);
  if (replacements.empty()) return;
  for (Expression& e : formulas) e = substitute(e, replacements);
  compile(formulas, densities, extent);
}

void FormulaSampler::compile(std::span<const Expression> formulas,
                             std::span<const Expression> densities, const Extent& extent) {
  std::vector<Expression> outputs;
  std::ranges::transform(formulas, std::back_inserter(outputs), formula::with_clock);
  const Expression clock = formula::clock(*densities.front().graph);
  std::vector<Expression> inputs(densities.begin(), densities.end());
  inputs.push_back(clock);
  std::ranges::copy(formula::variables_in(outputs, formula::on_position),
                    std::back_inserter(inputs));
  program_ = formula::Program(outputs, inputs);
  inputs_.clear();
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    const Axis& own = axis(k);
    const std::string& name = inputs[k].node().name;
    const auto range = extent.coordinates.find(name);
    for (std::size_t i = 0; i < block_size; ++i) {
      const double share = own.shares[i];
      inputs_.push_back(inputs[k] == clock            ? extent.end * share
                        : name.starts_with(coin_name) ? std::round(share)
                        : range != extent.coordinates.end()
                            ? std::lerp(range->second[0], range->second[1], share)
                            : own.densities[i]);
    }
  }
}

std::vector<Samples> FormulaSampler::values(const std::vector<std::size_t>& rare) const {
  std::vector<double> inputs = inputs_;
  for (const std::size_t s : rare) {
    for (std::size_t i = 0; i < block_size; ++i) inputs[s * block_size + i] *= rarity;
  }
  std::vector<double> scratch(program_.scratch_blocks() * block_size);
  program_.run(inputs.data(), nullptr, scratch.data());
  std::vector<Samples> result(count_);
  for (std::size_t k = 0; k < count_ * block_size; ++k)
    result[k / block_size][k % block_size] = std::isfinite(scratch[k]) ? scratch[k] : 0;
  return result;
}

std::optional<double> ratio_between(const Samples& a, const Samples& b) {
  const auto largest = std::ranges::max_element(b, {}, [](double v) { return std::abs(v); });
  const double ratio = a[largest - b.begin()] / *largest;
  if (!std::isnormal(ratio)) return std::nullopt;
  for (std::size_t i = 0; i < block_size; ++i) {
    if (std::abs(a[i] - ratio * b[i]) > 1e-9 * std::abs(a[i]) + 1e-200) return std::nullopt;
  }
  return ratio;
}

}  // namespace skerry::model
