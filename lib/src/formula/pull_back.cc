#include "formula/pull_back.h"

#include "formula/derivative.h"

namespace skerry::formula {
namespace {

constexpr double ramp_width = 0.1;

bool is_ramp(Expression e) {
  return (e.node().op == Op::less || e.node().op == Op::less_equal) && e.depends(on_state);
}

/// Returns the smoothed derivative of (a < b) with respect to b: a hat function of a - b with unit
/// integral.
Expression ramp_slope(Expression a, Expression b) {
  const Expression width =
      a.constant(ramp_width) * make(Op::abs, b.depends(on_state) && !a.depends(on_state) ? a : b);
  return positive_part(width - make(Op::abs, a - b)) / width / width;
}

/// Returns the contribution of `f` to the adjoint of its operand k. `bar` is the adjoint of `f`,
/// that is, the derivative of the weighted sum with respect to `f`.
Expression share_of(Expression f, Expression bar, int k) {
  const Expression a = f.operand(0);
  const Expression b = f.operand(1);
  const Expression zero = f.constant(0);
  const auto where = [&](Expression condition, bool holds) {
    return make(Op::select, condition, holds ? bar : zero, holds ? zero : bar);
  };
  switch (f.node().op) {
    case Op::add:
      return bar;
    case Op::subtract:
      return k == 0 ? bar : -bar;
    case Op::multiply:
    case Op::guarded_multiply:
      return bar * (k == 0 ? b : a);
    case Op::divide:
    case Op::guarded_divide: {
      const Expression quotient = make(Op::select, b, bar / b, zero);
      return k == 0 ? quotient : -(quotient * f);
    }
    case Op::power:
      return bar * (k == 0 ? b * make(Op::power, a, b - f.constant(1)) : f * make(Op::log, a));
    case Op::min:
      return where(make(Op::less, a, b), k == 0);
    case Op::max:
      return where(make(Op::less, b, a), k == 0);
    case Op::atan2:
      return bar * ((k == 0 ? b : -a) / (a * a + b * b));
    case Op::select:
      return k > 0 ? where(a, k == 1) : is_ramp(a) ? bar * (b - f.operand(2)) : zero;
    case Op::less:
    case Op::less_equal:
      return !is_ramp(f) ? zero : k == 0 ? -(bar * ramp_slope(a, b)) : bar * ramp_slope(a, b);
    default:
      return bar * unary_derivative(f);
  }
}

}  // namespace

std::vector<Expression> pull_back(std::span<const Expression> roots,
                                  std::span<const Expression> seeds,
                                  std::span<const Expression> leaves) {
  const std::vector<Expression> order = needed_by(roots, leaves);
  std::set<int> ends;
  for (const Expression leaf : leaves) ends.insert(leaf.id);
  std::set<int> active = ends;
  for (const Expression e : order) {
    if (std::ranges::any_of(e.node().operands, [&](int id) { return active.contains(id); }))
      active.insert(e.id);
  }
  std::map<int, Expression> bars;
  const auto add = [&](Expression e, Expression share) {
    if (const auto [entry, is_new] = bars.try_emplace(e.id, share); !is_new)
      entry->second = entry->second + share;
  };
  for (std::size_t k = 0; k < roots.size(); ++k) add(roots[k], seeds[k]);
  for (auto f = order.rbegin(); f != order.rend(); ++f) {
    if (ends.contains(f->id) || !bars.contains(f->id)) continue;
    for (int k = 0; k < operand_count(f->node().op); ++k) {
      if (active.contains(f->operand(k).id)) add(f->operand(k), share_of(*f, bars.at(f->id), k));
    }
  }
  std::vector<Expression> derivatives;
  for (const Expression leaf : leaves)
    derivatives.push_back(bars.contains(leaf.id) ? bars.at(leaf.id) : leaf.constant(0));
  return derivatives;
}

std::set<std::string> switching_parameters(std::span<const Expression> roots) {
  std::vector<Expression> arguments;
  for (const Expression e : needed_by(roots)) {
    const Op op = e.node().op;
    const bool jumps = op == Op::less || op == Op::less_equal || op == Op::floor ||
                       op == Op::ceil || op == Op::lookup;
    if (jumps && e.node().dependence != on_nothing) arguments.push_back(e);
  }
  std::set<std::string> names;
  for (const Expression parameter : parameters_in(arguments)) names.insert(parameter.node().name);
  return names;
}

}  // namespace skerry::formula
