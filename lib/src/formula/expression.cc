#include "formula/expression.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <queue>
#include <set>

namespace skerry::formula {
namespace {

/// The typical number of nodes in a formula. Lists reserve this much space, because a fit traverses
/// each formula many times for every draw.
constexpr std::size_t usual_nodes = 32;

/// Whether two nodes are equal. Constants are compared bitwise, so that NaN equals itself.
bool are_one(const Node& a, const Node& b) {
  return a.op == b.op && a.operands == b.operands &&
         std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value) &&
         a.name == b.name && a.stairs == b.stairs;
}

std::size_t hash_of(const Node& node) {
  auto hash = static_cast<std::size_t>(node.op);
  boost::hash_range(hash, node.operands.begin(), node.operands.end());
  boost::hash_combine(hash, std::bit_cast<std::uint64_t>(node.value));
  boost::hash_combine(hash, node.stairs.get());
  boost::hash_range(hash, node.name.begin(), node.name.end());
  return hash;
}

bool is_ordinary_constant(Expression e) {
  return e.is_constant() && std::isnormal(e.node().value) && std::isnormal(1 / e.node().value);
}

/// Whether the result may be negative, and whether it may be positive.
std::pair<bool, bool> possible_signs(Op op, const Node& a, const Node& b, const Node& c) {
  switch (op) {
    case Op::negate:
      return {a.may_be_positive, a.may_be_negative};
    case Op::add:
      return {a.may_be_negative || b.may_be_negative, a.may_be_positive || b.may_be_positive};
    case Op::subtract:
      return {a.may_be_negative || b.may_be_positive, a.may_be_positive || b.may_be_negative};
    case Op::multiply:
    case Op::divide:
    case Op::guarded_multiply:
    case Op::guarded_divide: {
      const bool b_positive = b.may_be_positive || !b.may_be_negative;  // x / 0 has the sign of x
      return {(a.may_be_negative && b_positive) || (a.may_be_positive && b.may_be_negative),
              (a.may_be_positive && b_positive) || (a.may_be_negative && b.may_be_negative)};
    }
    case Op::max:
      return {a.may_be_negative && b.may_be_negative, a.may_be_positive || b.may_be_positive};
    case Op::min:
      return {a.may_be_negative || b.may_be_negative, a.may_be_positive && b.may_be_positive};
    case Op::select:
      return {b.may_be_negative || c.may_be_negative, b.may_be_positive || c.may_be_positive};
    case Op::power:
    case Op::sqrt:  // NaN must not be simplified away as if it were non-negative
      return {a.may_be_negative, true};
    case Op::expm1:
    case Op::log1p:
      return {a.may_be_negative, a.may_be_positive};
    case Op::abs:
    case Op::exp:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::noise:
      return {false, true};
    default:
      return {true, true};
  }
}

/// Returns u if `e` has the form 1 + u.
std::optional<Expression> above_one(Expression e) {
  if (e.node().op != Op::add) return std::nullopt;
  if (e.operand(0).is(1)) return e.operand(1);
  if (e.operand(1).is(1)) return e.operand(0);
  return std::nullopt;
}

/// Returns e - 1 in a form that avoids cancellation, if `e` is exp(u), (1 + u)^p or 1 / (1 + u) and
/// depends on the state. Evaluated as written, 1 - exp(-a P) is 0 for a density P below about
/// 1e-16, and a rare species would stop growing.
std::optional<Expression> minus_one_stably(Expression e) {
  if (!e.depends(on_state)) return std::nullopt;
  const Op op = e.node().op;
  if (op == Op::exp) return make(Op::expm1, e.operand(0));
  if (op == Op::power) {
    if (const auto u = above_one(e.operand(0)); u && !u->node().may_be_negative)
      return make(Op::expm1, e.operand(1) * make(Op::log1p, *u));
  }
  if ((op == Op::divide || op == Op::guarded_divide) && e.operand(0).is(1)) {
    if (const auto u = above_one(e.operand(1))) return -make(op, *u, e.operand(1));
  }
  return std::nullopt;
}

/// Rebuilds `root` from its leaves up. `replace` is called with each old node and its rebuilt
/// operands, and may return a replacement for the node.
using Operands = std::array<Expression, 3>;
Expression rebuild(Expression root,
                   const std::function<std::optional<Expression>(Expression, Operands)>& replace) {
  const std::vector<Expression> order = needed_by({&root, 1});
  std::vector<Expression> rebuilt;  // indexed like `order`
  rebuilt.reserve(order.size());
  for (const Expression old : order) {
    const Node& node = old.node();
    Operands operands;
    bool is_same = true;
    for (int k = 0; k < operand_count(node.op); ++k) {
      operands[k] = rebuilt[std::ranges::lower_bound(order, node.operands[k], {}, &Expression::id) -
                            order.begin()];
      is_same = is_same && operands[k] == old.operand(k);
    }
    if (const auto replacement = replace(old, operands)) {
      rebuilt.push_back(*replacement);
    } else if (is_same) {
      rebuilt.push_back(old);
    } else if (node.op == Op::copy) {
      rebuilt.push_back(old.graph->parameter(node.name, operands[0]));
    } else if (node.op == Op::lookup) {
      rebuilt.push_back(old.graph->lookup(node.stairs, operands[0]));
    } else {
      rebuilt.push_back(make(node.op, operands[0], operands[1], operands[2]));
    }
  }
  return rebuilt.back();
}

}  // namespace

Expression Graph::constant(double value) {
  // Adding zero turns -0 into 0, so that 1 / (-0) cannot flip a sign.
  return intern(
      {.value = value + 0.0, .may_be_negative = !(value >= 0), .may_be_positive = !(value <= 0)});
}

Expression Graph::variable(const std::string& name, Dependence dependence, bool non_negative) {
  return intern({.op = Op::variable,
                 .name = name,
                 .dependence = dependence,
                 .may_be_negative = !non_negative});
}

Expression Graph::parameter(const std::string& name, Expression formula) {
  return intern({.op = Op::copy,
                 .operands = {formula.id, formula.id, formula.id},
                 .name = name,
                 .dependence = formula.node().dependence});
}

Expression Graph::unknown(const std::string& name, Expression value) {
  return intern({.op = Op::copy,
                 .operands = {value.id, value.id, value.id},
                 .name = name,
                 .dependence = value.node().dependence,
                 .may_be_negative = value.node().may_be_negative,
                 .may_be_positive = value.node().may_be_positive || value.is(0)});
}

Expression Graph::make(Op op, Expression a, Expression b, Expression c) {
  if (operand_count(op) < 2) b = a;
  if (operand_count(op) < 3) c = a;
  if (a.is_constant() && b.is_constant() && c.is_constant()) {
    return constant(apply(op, a.node().value, b.node().value, c.node().value));
  }
  if (const auto simpler = simplified(op, a, b, c)) return *simpler;
  const auto [negative, positive] = possible_signs(op, a.node(), b.node(), c.node());
  return intern({.op = op,
                 .operands = {a.id, b.id, c.id},
                 .dependence = a.node().dependence | b.node().dependence | c.node().dependence,
                 .may_be_negative = negative,
                 .may_be_positive = positive});
}

Expression Graph::lookup(const std::shared_ptr<const Staircase>& stairs, Expression argument) {
  if (argument.is_constant()) return constant((*stairs)(argument.node().value));
  const auto [least, most] = std::ranges::minmax(stairs->values);
  if (least == most) return constant(least);
  return intern({.op = Op::lookup,
                 .operands = {argument.id, argument.id, argument.id},
                 .stairs = stairs,
                 .dependence = argument.node().dependence,
                 .may_be_negative = (least < 0),
                 .may_be_positive = (most > 0)});
}

std::optional<Expression> Graph::simplified(Op op, Expression a, Expression b, Expression c) {
  const auto negated = [](Expression e) { return e.node().op == Op::negate; };
  switch (op) {
    case Op::negate:
      if (negated(a)) return a.operand(0);
      break;
    case Op::add:
      if (a.is(0)) return b;
      if (b.is(0)) return a;
      if (negated(b)) return a - b.operand(0);
      if (negated(a)) return b - a.operand(0);
      break;
    case Op::subtract:
      if (b.is(0)) return a;
      if (a.is(0)) return -b;
      if (negated(b)) return a + b.operand(0);
      if (const auto excess = a.is(1) ? minus_one_stably(b) : std::nullopt) return -*excess;
      if (b.is(1)) return minus_one_stably(a);
      for (int k = 0; k < 2 && (b.node().op == Op::multiply || b.node().op == Op::guarded_multiply);
           ++k) {
        if (const auto excess =
                b.operand(k) == a ? minus_one_stably(b.operand(1 - k)) : std::nullopt)
          return -(a * *excess);
      }
      break;
    case Op::log:
      if (const auto u = above_one(a); u && a.depends(on_state)) return make(Op::log1p, *u);
      break;
    case Op::log2:
    case Op::log10:
      if (above_one(a) && a.depends(on_state))
        return make(Op::divide, make(Op::log, a), constant(std::log(op == Op::log2 ? 2 : 10)));
      break;
    case Op::guarded_multiply:
      if (a.is(0) || b.is(0)) return constant(0);
      if (is_ordinary_constant(a) || is_ordinary_constant(b)) return make(Op::multiply, a, b);
      [[fallthrough]];
    case Op::multiply:
      if (b.is_constant()) return make(op, b, a);
      if (a.is(1)) return b;
      if (a.is(-1)) return -b;
      // Move negations outwards, where pairs of them can cancel.
      if (negated(a)) return -make(op, a.operand(0), b);
      if (negated(b)) return -make(op, a, b.operand(0));
      if (a.is_constant() && a.node().value < 0) return -make(op, -a, b);
      break;
    case Op::guarded_divide:
      if (a.is(0)) return a;
      if (is_ordinary_constant(b)) return constant(1 / b.node().value) * a;
      [[fallthrough]];
    case Op::divide:
      if (b.is(1)) return a;
      if (negated(a)) return -make(op, a.operand(0), b);
      if (a.is_constant() && a.node().value < 0) return -make(op, -a, b);
      break;
    case Op::power:
      if (b.is(1)) return a;
      if (b.is(2) || b.is(3) || b.is(4)) {
        return make(Op::multiply, make(Op::power, a, b - constant(1)), a);
      }
      break;
    case Op::max:
      if (b.is(0) && !a.node().may_be_negative) return a;
      if (b.is(0) && !a.node().may_be_positive) return b;
      break;
    case Op::select:
      if (a.is_constant()) return a.is(0) ? c : b;
      if (b == c) return b;
      break;
    default:
      break;
  }
  return std::nullopt;
}

Expression Graph::intern(Node node) {
  const std::size_t hash = hash_of(node);
  for (auto [entry, end] = known_.equal_range(hash); entry != end; ++entry) {
    if (are_one(nodes_[entry->second], node)) return {this, entry->second};
  }
  if (known_.empty()) known_.reserve(4 * usual_nodes);
  nodes_.push_back(std::move(node));
  return {this, known_.emplace(hash, size() - 1)->second};
}

std::vector<Expression> needed_by(std::span<const Expression> roots,
                                  std::span<const Expression> leaves) {
  std::vector<int> closed;
  closed.reserve(leaves.size());
  for (const Expression leaf : leaves) closed.push_back(leaf.id);
  std::ranges::sort(closed);
  // Nodes are popped in order of decreasing id. All users of a node are therefore visited before
  // it, and its duplicates in the queue come out consecutively.
  std::vector<int> room;
  room.reserve(roots.size() + usual_nodes);
  std::priority_queue pending(std::less<>(), std::move(room));
  for (const Expression root : roots) pending.push(root.id);
  std::vector<Expression> needed;
  needed.reserve(usual_nodes);
  while (!pending.empty()) {
    const Expression e{roots.front().graph, pending.top()};
    pending.pop();
    if (!needed.empty() && needed.back() == e) continue;
    needed.push_back(e);
    if (std::ranges::binary_search(closed, e.id)) continue;
    const Node& node = e.node();
    for (int k = 0; k < operand_count(node.op); ++k) pending.push(node.operands[k]);
  }
  std::ranges::reverse(needed);
  return needed;
}

Expression substitute(Expression root,
                      const std::vector<std::pair<Expression, Expression>>& pairs) {
  return rebuild(root, [&](Expression old, Operands) -> std::optional<Expression> {
    for (const auto& [from, to] : pairs) {
      if (from == old) return to;
    }
    return std::nullopt;
  });
}

Expression clock(Graph& graph) { return graph.variable("#t", on_state); }

Expression with_clock(Expression root) {
  if (!root.depends(on_time)) return root;
  return substitute(root, {{root.graph->variable("t", on_time), clock(*root.graph)}});
}

Expression guarded(Expression root) {
  return rebuild(root, [](Expression old, Operands operands) -> std::optional<Expression> {
    if (!old.depends(on_state)) return old;
    if (old.node().op == Op::multiply) return operands[0] * operands[1];
    if (old.node().op == Op::divide) return operands[0] / operands[1];
    return std::nullopt;
  });
}

std::vector<Expression> largest_parts(std::span<const Expression> roots, Dependence only) {
  std::vector<Expression> parts;
  std::set<int> seen;
  const auto consider = [&](Expression e) {
    if (e.node().dependence == only && seen.insert(e.id).second) parts.push_back(e);
  };
  for (const Expression root : roots) consider(root);
  for (const Expression e : needed_by(roots)) {
    if (!e.depends(~only)) continue;
    for (int k = 0; k < operand_count(e.node().op); ++k) consider(e.operand(k));
  }
  return parts;
}

std::vector<Expression> variables_in(std::span<const Expression> roots, Dependence kind) {
  std::vector<Expression> variables = needed_by(roots);
  std::erase_if(variables,
                [&](Expression e) { return e.node().op != Op::variable || !e.depends(kind); });
  return variables;
}

std::vector<Expression> parameters_in(std::span<const Expression> roots) {
  std::vector<Expression> parameters = needed_by(roots);
  std::erase_if(parameters, [](Expression e) { return e.node().op != Op::copy; });
  return parameters;
}

bool has_noise(Expression root) {
  return std::ranges::any_of(needed_by({&root, 1}),
                             [](Expression e) { return e.node().op == Op::noise; });
}

}  // namespace skerry::formula
