#include "formula/timing.h"

#include <skerry/support/error.h>
#include "formula/derivative.h"
#include "support/limits.h"

#include <cmath>
#include <numbers>

namespace skerry::formula {
namespace {

/// Switching times have round-off, so formulas are evaluated this relative distance away from them.
constexpr double margin = 1e-12;

/// A subexpression as large as this is only ever used as a divisor, so its shape does not matter.
constexpr double huge = 1e100;

Expression time_derivative(Expression e) { return derivative(e, e.graph->variable("t", on_time)); }

bool rounds(Op op) { return op == Op::floor || op == Op::ceil; }

/// Returns the switching function of `e`, or nullopt if `e` does not switch. `e` switches when this
/// function crosses 0, or any integer for floor and ceil, or any knot for a lookup.
std::optional<Expression> switching_function(Expression e) {
  switch (e.node().op) {
    case Op::floor:
    case Op::ceil:
    case Op::lookup:
    case Op::abs:
    case Op::atan2:
      return e.operand(0);
    case Op::less:
    case Op::less_equal:
    case Op::min:
    case Op::max:
      return e.operand(0) - e.operand(1);
    default:
      return std::nullopt;
  }
}

void require_room(double count) {
  if (!(count < limits::steps / 10))
    throw InputError("a formula switches more than ten million times. Give it a longer period.");
}

/// Adds the times in (from, to) at which `level` crosses zero or, with `every_integer`, any
/// integer. `level` must be linear on that interval, with derivative `rate`.
void add_linear_crossings(const Enclosure& level, double rate, bool every_integer, double from,
                          double to, std::vector<double>& times) {
  const double middle = (from + to) / 2;
  const double at_zero = level.at(middle) - rate * middle;
  const auto [low, high] = std::minmax({at_zero + rate * from, at_zero + rate * to});
  const double first = every_integer ? std::ceil(low) : 0;
  const double count = every_integer ? std::floor(high) - first + 1 : 1;
  require_room(count + static_cast<double>(times.size()));
  for (int k = 0; k < count; ++k) {
    const double time = (first + k - at_zero) / rate;
    if (time > from && time < to) times.push_back(time);
  }
}

/// As add_linear_crossings, for crossings of the knots of `stairs`. `rate` must be positive.
void add_knots(const Enclosure& level, double rate, const Staircase& stairs, double from, double to,
               std::vector<double>& times) {
  const double middle = (from + to) / 2;
  const double at_zero = level.at(middle) - rate * middle;
  for (std::size_t row = stairs.row_at(at_zero + rate * from) + 1; row < stairs.knots.size();
       ++row) {
    const double time = (stairs.knots[row] - at_zero) / rate;
    if (time >= to * (1 - margin)) break;
    if (time > from * (1 + margin)) times.push_back(time);
  }
  require_room(static_cast<double>(times.size()));
}

/// Finds the jumps of a piecewise constant formula, by bisecting each time interval on which its
/// lower and upper bounds differ.
class JumpSearch {
 public:
  JumpSearch(Expression steps, std::vector<double>& times) : steps_(steps), times_(times) {}

  void search(double from, double to) {
    if (steps_.over(from, to).width() == 0) {
      in_vain_ = 0;
      return;
    }
    // Where the two sides of a comparison are equal over an interval, the bounds never become
    // tight. So the shortest interval that is bisected grows for as long as the search finds no
    // jump.
    if (to - from > std::max(1e-9 * to, 1e-30) * std::exp2(in_vain_ / 8.0)) {
      search(from, (from + to) / 2);
      return search((from + to) / 2, to);
    }
    const double before = steps_.at(from);
    if (!(std::abs(steps_.at(to) - before) > 0)) {
      ++in_vain_;
      return;
    }
    for (double middle = (from + to) / 2; to - from > 1e-30 && middle > from && middle < to;
         middle = (from + to) / 2)
      (steps_.at(middle) == before ? from : to) = middle;
    times_.push_back(to);
    require_room(static_cast<double>(times_.size()));
    in_vain_ = 0;
  }

 private:
  Enclosure steps_;
  std::vector<double>& times_;
  int in_vain_ = 0;
};

/// Adds the switching times of `e` that lie between consecutive times in `known`.
void add_switches(Expression e, Expression level, const std::vector<double>& known,
                  std::vector<double>& times) {
  const Op op = e.node().op;
  const Expression slope = time_derivative(level);
  if (slope.is(0)) return;
  const Enclosure values(level);
  const bool compares = op == Op::less || op == Op::less_equal;
  JumpSearch curved(
      rounds(op) || compares || op == Op::lookup ? e : make(Op::less, level, e.constant(0)), times);
  for (std::size_t k = 1; k < known.size(); ++k) {
    const double from = known[k - 1];
    const double to = known[k];
    const double rate = slope.is_constant() ? slope.node().value : 0;
    if (op == Op::lookup && rate > 0) {
      add_knots(values, rate, *e.node().stairs, from, to, times);
    } else if (op != Op::lookup && std::isnormal(rate)) {
      add_linear_crossings(values, rate, rounds(op), from, to, times);
    } else if (to - from > 4 * margin * to) {
      curved.search(from + margin * std::max(from, to - from), to * (1 - margin));
    }
  }
}

/// Returns the highest minus the lowest finite value on [0, end], to within a factor of two, by
/// branch and bound.
double swing_of(const Enclosure& formula, double end) {
  Interval seen{HUGE_VAL, -HUGE_VAL};
  std::deque<Interval> stretches = {{0, end}};
  for (int work = 0; !stretches.empty() && work < 2000; ++work, stretches.pop_front()) {
    const auto [from, to] = stretches.front();
    const double cut = std::lerp(from, to, 0.4142135623730951);  // avoids aliasing with seasons
    for (const double value : {formula.at(from), formula.at(cut), formula.at(to)}) {
      if (std::abs(value) < huge) seen = {std::min(seen.low, value), std::max(seen.high, value)};
    }
    const Interval bound = formula.over(from, to);
    if (bound.low >= seen.low - seen.width() / 2 && bound.high <= seen.high + seen.width() / 2)
      continue;
    stretches.insert(stretches.end(), {{from, cut}, {cut, to}});
  }
  return std::max(seen.width(), 1e-9 * seen.magnitude());
}

/// Whether `op` can introduce a smooth feature. Sums and products have only the features of their
/// operands.
bool may_bend(Op op) {
  return (op >= Op::sqrt && op <= Op::erfc) || op == Op::divide || op == Op::guarded_divide ||
         op == Op::power || op == Op::atan2;
}

}  // namespace

std::vector<double> switching_times(std::span<const Expression> roots, double from, double to) {
  // Operands come first, so the jumps inside an expression are known by the time it is reached.
  // Between those jumps it may be linear, which is how the switches of mod(t, 1) < 0.25 are found.
  std::vector<double> times = {from, to};
  for (const Expression e : needed_by(roots)) {
    const auto level = e.node().dependence == on_time ? switching_function(e) : std::nullopt;
    if (!level) continue;
    const bool has_jumps = std::ranges::any_of(needed_by({&*level, 1}), [](Expression part) {
      return switching_function(part).has_value();
    });
    add_switches(e, *level, has_jumps ? std::vector(times) : std::vector{from, to}, times);
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
  }
  return {times.begin() + 1, times.end() - (times.size() > 1 ? 1 : 0)};
}

Curvature::Curvature(std::span<const Expression> roots, double end) : shortest_(1e-9 * end) {
  for (const Expression e : needed_by(roots)) {
    if (e.node().dependence != on_time || !may_bend(e.node().op)) continue;
    const Expression bend = time_derivative(time_derivative(e));
    if (bend.is(0)) continue;
    const Enclosure value(e);
    if (const double swing = swing_of(value, end); swing > 0 && swing < huge / 1e20)
      parts_.push_back({value, Enclosure(bend), swing});
  }
}

bool Curvature::resolved_by(double from, double to) const {
  const double step = to - from;
  if (step <= shortest_) return true;
  const double inside = std::min(margin * to, step / 4);
  return std::ranges::all_of(parts_, [&](const Part& part) {
    const double bend = part.bend.over(from + inside, to - inside).magnitude();
    if (step * step * bend <= part.swing) return true;
    // The second derivative is unbounded where a square root reaches 0, and its bound is loose in
    // the far tail of a pulse. So also accept a step over which the value hardly changes.
    const double change = part.value.over(from + inside, to - inside).width();
    if (change <= (std::isfinite(bend) ? 1e-4 : 1.0 / 16) * part.swing) return true;
    // Ignore a subexpression that is NaN or huge here: a branch that is not taken may be undefined,
    // and the exponential in a steep switch overflows.
    return !(std::abs(part.value.at(from + inside)) < huge) ||
           !(std::abs(part.value.at(to - inside)) < huge);
  });
}

std::vector<double> wave_periods(std::span<const Expression> roots) {
  std::vector<double> periods;
  for (const Expression e : needed_by(roots)) {
    const Op op = e.node().op;
    const bool is_wave = op == Op::sin || op == Op::cos || op == Op::tan;
    if (e.node().dependence != on_time || !(is_wave || rounds(op))) continue;
    const Expression slope = time_derivative(e.operand(0));
    if (slope.is_constant() && std::isnormal(slope.node().value))
      periods.push_back((is_wave ? 2 * std::numbers::pi : 1) / std::abs(slope.node().value));
  }
  return periods;
}

}  // namespace skerry::formula
