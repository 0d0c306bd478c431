#include "model/kinetics.h"

#include <algorithm>
#include <limits>

namespace skerry::model {
namespace {

using formula::Op;

/// Coefficients by power of the density, the constant first.
using Polynomial = std::vector<Expression>;

constexpr std::size_t most_monomials = 5;

Expression coefficient(const Polynomial& p, std::size_t power) {
  return power < p.size() ? p[power] : p.front().constant(0);
}

template <class Combine>
Polynomial termwise(const Polynomial& p, const Polynomial& q, Combine combine) {
  Polynomial result;
  for (std::size_t k = 0; k < std::max(p.size(), q.size()); ++k) {
    result.push_back(combine(coefficient(p, k), coefficient(q, k)));
  }
  return result;
}

Polynomial product(const Polynomial& p, const Polynomial& q, Expression density) {
  Polynomial result(p.size() + q.size() - 1, density.constant(0));
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t j = 0; j < q.size(); ++j) result[i + j] = result[i + j] + p[i] * q[j];
  }
  for (; result.size() > most_monomials; result.pop_back()) {
    result[result.size() - 2] = result[result.size() - 2] + result.back() * density;
  }
  return result;
}

Polynomial expand_in_density(Expression e, Expression density,
                             const std::map<int, Polynomial>& known) {
  if (e == density) return {e.constant(0), e.constant(1)};
  const Op op = e.node().op;
  if (operand_count(op) == 0) return {e};
  const auto of = [&](int k) -> const Polynomial& { return known.at(e.operand(k).id); };
  if (of(0).size() == 1 && of(1).size() == 1 && of(2).size() == 1) return {e};
  switch (op) {
    case Op::negate:
      return product({e.constant(-1)}, of(0), density);
    case Op::add:
      return termwise(of(0), of(1), std::plus());
    case Op::subtract:
      return termwise(of(0), of(1), std::minus());
    case Op::multiply:
    case Op::guarded_multiply:
      return product(of(0), of(1), density);
    case Op::divide:
    case Op::guarded_divide:
      return termwise(of(0), of(0), [&](Expression c, Expression) { return c / e.operand(1); });
    case Op::select:
      return termwise(of(1), of(2), [&](Expression yes, Expression no) {
        return make(Op::select, e.operand(0), yes, no);
      });
    case Op::power:
      // Write (c X)^theta as X ((c X)^theta / X), so that theta-logistic growth gets a crowding
      // term. This needs theta > 1: for theta < 1 the coefficient is infinite at X = 0.
      if (of(0).size() == 2 && of(0)[0].is(0) && e.operand(1).is_constant() &&
          e.operand(1).node().value > 1) {
        return {e.constant(0), e / density};
      }
      return {e};
    default:
      return {e};
  }
}

/// Returns max(e, 0). At e = 0 it takes the derivative of `e`, and negative_part() takes 0, so that
/// the derivative of their difference is still that of `e`.
Expression gain_in(Expression e) {
  return e.node().may_be_negative && e.node().may_be_positive ? make(Op::max, e.constant(0), e)
                                                              : positive_part(e);
}

}  // namespace

Kinetics split_rate(Expression rate, Expression density) {
  std::map<int, Polynomial> known;
  for (const Expression e : formula::needed_by({&rate, 1}))
    known[e.id] = expand_in_density(e, density, known);
  const Polynomial& p = known.at(rate.id);

  Kinetics kinetics{gain_in(p[0]), coefficient(p, 1) - negative_part(p[0]) / density,
                    rate.constant(0)};
  Expression power = rate.constant(1);  // X^(k - 2)
  for (std::size_t k = 2; k < p.size(); ++k, power = power * density) {
    kinetics.growth = kinetics.growth + gain_in(p[k]) * power * density;
    kinetics.crowding = kinetics.crowding + negative_part(p[k]) * power;
  }
  return kinetics;
}

Expression lethality(const Kinetics& kinetics, Expression density,
                     std::span<const Expression> all_densities) {
  const Expression infinity = density.constant(std::numeric_limits<double>::infinity());
  const auto with_all = [&](Expression e, double value) {
    std::vector<std::pair<Expression, Expression>> values;
    for (const Expression other : all_densities) values.emplace_back(other, e.constant(value));
    return substitute(e, values);
  };
  Expression crowded =
      make(Op::equal, substitute(kinetics.crowding, {{density, density.constant(1)}}), infinity);
  // Infinite crowding comes from a denominator that vanishes. If the test gives the same at
  // densities 0 and 1, drop its dependence on the state, so that it is not repeated in every step.
  if (with_all(crowded, 0) == with_all(crowded, 1)) crowded = with_all(crowded, 0);
  return make(Op::max, crowded, make(Op::equal, with_all(kinetics.growth, 1), -infinity));
}

}  // namespace skerry::model
