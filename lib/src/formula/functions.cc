#include "formula/functions.h"

#include <skerry/support/error.h>

#include <cmath>
#include <numbers>

namespace skerry::formula {
namespace {

using Arguments = std::vector<Expression>;
constexpr std::size_t any_number = 100'000;

Function direct(Op op) {
  const auto count = static_cast<std::size_t>(operand_count(op));
  return {count, count, [op](Graph&, Arguments a) {
            a.resize(3);
            return make(op, a[0], a[1], a[2]);
          }};
}

Function unary(Expression (*build)(Expression)) {
  return {1, 1, [build](Graph&, const Arguments& a) { return build(a[0]); }};
}

Expression fold(Op op, const Arguments& arguments) {
  Expression result = arguments.front();
  for (std::size_t k = 1; k < arguments.size(); ++k) result = make(op, result, arguments[k]);
  return result;
}

Function folded(Op op) {
  return {1, any_number, [op](Graph&, const Arguments& a) { return fold(op, a); }};
}

Expression reciprocal(Op op, Expression a) { return make(Op::divide, a.constant(1), make(op, a)); }

Expression sign(Expression a) {
  return make(Op::less, a.constant(0), a) - make(Op::less, a, a.constant(0));
}

Expression half_up(Expression a) { return make(Op::floor, a + a.constant(0.5)); }

Expression seeded_noise(Graph& graph, Expression seed) {
  return make(Op::noise, graph.variable("x", on_position), graph.variable("y", on_position), seed);
}

/// season(from, to[, period]) is 1 from `from` until `to` in every period, and 0 otherwise. It is
/// computed as the number of seasons begun minus the number ended, so its only jumps are those of
/// floor().
Expression season(Graph& graph, const Arguments& a) {
  const Expression t = graph.variable("t", on_time);
  const Expression period = a.size() > 2 ? a[2] : graph.constant(1);
  const auto passed = [&](Expression date) {
    return make(Op::floor, make(Op::divide, t - date, period));
  };
  const Expression excess = make(Op::abs, a[1] - a[0]) - period;
  const std::string problem =
      "this season is longer than its period. Give both dates as parts of a year, or the period "
      "as a third argument.";
  if (excess.is_constant() && excess.node().value > 0) throw InputError(problem);
  if (!excess.is_constant()) graph.limits.push_back({excess.id, problem});
  // The lower bound changes no value, but tells the analysis of signs that there is one.
  const Expression open = passed(a[0]) - passed(a[1]) + make(Op::less, a[1], a[0]);
  return make(Op::min, make(Op::max, open, graph.constant(0)), graph.constant(1));
}

Expression checked_pieces(Graph& graph, const Arguments& a) {
  const Expression excess = make(Op::less_equal, a[1], a[0]);
  const std::string problem =
      "these pieces end before they start. Write pieces(from, to, values...).";
  if (excess.is(1)) throw InputError(problem);
  if (!excess.is_constant()) graph.limits.push_back({excess.id, problem});
  return pieces(a[0], a[1], std::span(a).subspan(2));
}

/// Builds a binary tree of comparisons with t that selects among the pieces in [first, last).
Expression among_pieces(Expression from, Expression to, std::span<const Expression> values,
                        std::size_t first, std::size_t last) {
  if (last - first == 1) return values[first];
  const std::size_t middle = (first + last) / 2;
  const Expression border = from + (to - from) * from.constant(static_cast<double>(middle) /
                                                               static_cast<double>(values.size()));
  return make(Op::select, make(Op::less, from.graph->variable("t", on_time), border),
              among_pieces(from, to, values, first, middle),
              among_pieces(from, to, values, middle, last));
}

}  // namespace

Expression pieces(Expression from, Expression to, std::span<const Expression> values) {
  if (!from.is_constant() || !to.is_constant() ||
      !std::ranges::all_of(values, &Expression::is_constant))
    return among_pieces(from, to, values, 0, values.size());
  Staircase stairs;
  for (const Expression value : values) {
    stairs.knots.push_back(
        std::lerp(from.node().value, to.node().value,
                  static_cast<double>(stairs.values.size()) / static_cast<double>(values.size())));
    stairs.values.push_back(value.node().value);
  }
  return from.graph->lookup(std::make_shared<const Staircase>(std::move(stairs)),
                            from.graph->variable("t", on_time));
}

Expression truth(Expression value) {
  return make(Op::select, value, value.constant(1), value.constant(0));
}

const std::map<std::string, Function>& functions() {
  static const std::map<std::string, Function> table = {
      {"abs", direct(Op::abs)},
      {"acos", direct(Op::acos)},
      {"acosh", direct(Op::acosh)},
      {"asin", direct(Op::asin)},
      {"asinh", direct(Op::asinh)},
      {"atan", direct(Op::atan)},
      {"atan2", direct(Op::atan2)},
      {"atanh", direct(Op::atanh)},
      {"avg",
       {1, any_number,
        [](Graph& graph, const Arguments& a) {
          return make(Op::divide, fold(Op::add, a), graph.constant(static_cast<double>(a.size())));
        }}},
      {"ceil", direct(Op::ceil)},
      {"cos", direct(Op::cos)},
      {"cosh", direct(Op::cosh)},
      {"cot", unary([](Expression a) { return reciprocal(Op::tan, a); })},
      {"csc", unary([](Expression a) { return reciprocal(Op::sin, a); })},
      {"erf", unary([](Expression a) { return a.constant(1) - make(Op::erfc, a); })},
      {"erfc", direct(Op::erfc)},
      {"exp", direct(Op::exp)},
      {"floor", direct(Op::floor)},
      {"if", direct(Op::select)},
      {"int", unary([](Expression a) { return sign(a) * half_up(make(Op::abs, a)); })},
      {"ln", direct(Op::log)},
      {"log", direct(Op::log)},
      {"log10", direct(Op::log10)},
      {"log2", direct(Op::log2)},
      {"max", folded(Op::max)},
      {"min", folded(Op::min)},
      {"mod",
       {2, 2,
        [](Graph&, const Arguments& a) {
          return a[0] - make(Op::multiply, a[1], make(Op::floor, make(Op::divide, a[0], a[1])));
        }}},
      {"pieces", {3, any_number, checked_pieces}},
      {"pow", direct(Op::power)},
      {"rand_seed",
       {1, 1, [](Graph& graph, const Arguments& a) { return seeded_noise(graph, a[0]); }}},
      {"rand",
       {0, 0,
        [](Graph& graph, const Arguments&) { return seeded_noise(graph, graph.constant(0)); }}},
      {"rint", unary(half_up)},
      {"season", {2, 3, season}},
      {"sec", unary([](Expression a) { return reciprocal(Op::cos, a); })},
      {"sign", unary(sign)},
      {"sin", direct(Op::sin)},
      {"sinh", direct(Op::sinh)},
      {"sqrt", direct(Op::sqrt)},
      {"sum", folded(Op::add)},
      {"tan", direct(Op::tan)},
      {"tanh", direct(Op::tanh)},
  };
  return table;
}

const std::map<std::string, double>& constants() {
  static const std::map<std::string, double> table = {{"_e", std::numbers::e},
                                                      {"_pi", std::numbers::pi},
                                                      {"pi", std::numbers::pi},
                                                      {"Pi", std::numbers::pi}};
  return table;
}

}  // namespace skerry::formula
