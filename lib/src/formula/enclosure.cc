#include "formula/enclosure.h"

#include <boost/container/small_vector.hpp>

#include <cmath>
#include <numbers>

namespace skerry::formula {
namespace {

using std::numbers::pi;

constexpr Interval anything = {-HUGE_VAL, HUGE_VAL};

bool holds(Interval a, double value) { return a.low <= value && value <= a.high; }

Interval hull(std::initializer_list<double> values) {
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) return anything;
  return {std::min(values), std::max(values)};
}

/// Bounds an operation by its values at the end points of its operands. This is valid if the
/// operation is monotone in each operand while the other is held fixed.
Interval at_corners(Op op, Interval a, Interval b) {
  const auto f = [op](double x, double y) { return apply(op, x, y, 0.0); };
  if (operand_count(op) == 1) return hull({f(a.low, 0), f(a.high, 0)});
  return hull({f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)});
}

Interval absolute(Interval a) { return {std::max({a.low, -a.high, 0.0}), a.magnitude()}; }

Interval not_negative(Interval a) { return {std::max(a.low, 0.0), std::max(a.high, 0.0)}; }

/// Whether `a` contains phase + n * period for some integer n.
bool passes(Interval a, double phase, double period) {
  return !(std::ceil((a.low - phase) / period) > std::floor((a.high - phase) / period));
}

Interval wave(Op op, Interval a) {
  const double crest = op == Op::sin ? pi / 2 : 0;
  const Interval ends = at_corners(op, a, a);
  return {passes(a, crest + pi, 2 * pi) ? -1 : ends.low, passes(a, crest, 2 * pi) ? 1 : ends.high};
}

Interval power(Interval a, Interval b) {
  const bool whole = b.width() == 0 && b.low == std::floor(b.low);
  if (!whole) return at_corners(Op::power, not_negative(a), b);
  if (std::fmod(b.low, 2) == 0) return at_corners(Op::power, absolute(a), b);
  return b.low < 0 && holds(a, 0) ? anything : at_corners(Op::power, a, b);
}

Interval rows_within(const Staircase& stairs, Interval a) {
  const std::size_t first = stairs.row_at(a.low);
  const auto [low, high] = std::ranges::minmax(
      std::span(stairs.values).subspan(first, std::max(stairs.row_at(a.high), first) - first + 1));
  return {low, high};
}

Interval enclose(Op op, Interval a, Interval b, Interval c) {
  switch (op) {
    case Op::abs:
      return absolute(a);
    case Op::cosh:
      return at_corners(op, absolute(a), b);
    case Op::sqrt:
    case Op::log:
    case Op::log2:
    case Op::log10:
      return at_corners(op, not_negative(a), b);
    case Op::sin:
    case Op::cos:
      return wave(op, a);
    case Op::tan:
      return passes(a, pi / 2, pi) ? anything : at_corners(op, a, b);
    case Op::multiply:
      return at_corners(Op::guarded_multiply, a, b);
    case Op::divide:
    case Op::guarded_divide:
      return holds(b, 0) && a.magnitude() > 0 ? anything : at_corners(Op::guarded_divide, a, b);
    case Op::power:
      return power(a, b);
    case Op::equal:
      if (a.high < b.low || b.high < a.low) return {0, 0};
      return {a.width() == 0 && b.width() == 0 ? 1.0 : 0.0, 1};
    case Op::atan2:
      return holds(a, 0) && b.low <= 0 ? Interval{-pi, pi} : at_corners(op, a, b);
    case Op::select:
      if (!holds(a, 0)) return b;
      return a.width() == 0 ? c : hull({b.low, b.high, c.low, c.high});
    case Op::noise:
      if (c.width() > 0) return {0, 1};
      return hull({apply(op, a.low, b.low, c.low)});
    default:
      return at_corners(op, a, b);
  }
}

}  // namespace

Enclosure::Enclosure(Expression formula) {
  std::map<int, std::size_t> position;
  for (const Expression e : needed_by({&formula, 1})) {
    Step step{e.node().op, {}, e.node().value, e.node().stairs};
    for (int k = 0; k < 3 && operand_count(step.op) > 0; ++k)
      step.operands[k] = position.at(e.operand(k).id);
    position[e.id] = steps_.size();
    steps_.push_back(step);
  }
}

Interval Enclosure::over(double from, double to) const {
  boost::container::small_vector<Interval, 64> values;
  for (const auto& [op, operands, value, stairs] : steps_) {
    if (operand_count(op) == 0) {
      values.push_back(op == Op::constant ? Interval{value, value} : Interval{from, to});
    } else if (op == Op::lookup) {
      values.push_back(rows_within(*stairs, values[operands[0]]));
    } else if ((op == Op::multiply || op == Op::guarded_multiply) && operands[0] == operands[1]) {
      values.push_back(power(values[operands[0]], {2, 2}));
    } else {
      values.push_back(enclose(op, values[operands[0]], values[operands[1]], values[operands[2]]));
    }
  }
  return values.back();
}

double Enclosure::at(double time) const {
  boost::container::small_vector<double, 64> values;
  for (const auto& [op, operands, value, stairs] : steps_) {
    if (operand_count(op) == 0) {
      values.push_back(op == Op::constant ? value : time);
    } else if (op == Op::lookup) {
      values.push_back((*stairs)(values[operands[0]]));
    } else {
      values.push_back(apply(op, values[operands[0]], values[operands[1]], values[operands[2]]));
    }
  }
  return values.back();
}

}  // namespace skerry::formula
