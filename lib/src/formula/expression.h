// Formulas as nodes of one shared graph. Equal subexpressions are one node, and constants fold as
// the graph is built. A node's operands come before it, so every pass is a loop, not a recursion.
#pragma once

#include "formula/operation.h"
#include "formula/staircase.h"
#include "support/place.h"

#include <array>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

namespace skerry::formula {

/// What a value varies with; a set of these is a bit mask.
enum Dependence : unsigned {
  on_nothing = 0,
  on_position = 1,
  on_time = 2,
  on_state = 4,
  on_age = 8
};

struct Node {
  Op op = Op::constant;
  std::array<int, 3> operands = {-1, -1, -1};
  double value = 0;                              ///< of a constant
  std::string name = {};                         ///< of a variable or a parameter
  std::shared_ptr<const Staircase> stairs = {};  ///< of a lookup
  unsigned dependence = on_nothing;
  bool may_be_negative = true;
  bool may_be_positive = true;
};

class Graph;

/// A handle on a node. It is valid while its graph lives.
struct Expression {
  Graph* graph = nullptr;
  int id = -1;

  [[nodiscard]] const Node& node() const;
  [[nodiscard]] Expression operand(int k) const { return {graph, node().operands[k]}; }
  [[nodiscard]] bool depends(unsigned mask) const { return (node().dependence & mask) != 0; }
  [[nodiscard]] bool is_constant() const { return node().op == Op::constant; }
  [[nodiscard]] bool is(double value) const { return is_constant() && node().value == value; }
  /// A constant in the same graph.
  [[nodiscard]] Expression constant(double value) const;
  friend bool operator==(const Expression&, const Expression&) = default;
};

/// A condition on parameters, which can be tested only once they have values.
struct Limit {
  int excess;  ///< a node that must not be above 0
  std::string problem;
  Place place = {};
};

class Graph {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  Expression constant(double value);
  /// The same name gives the same variable.
  Expression variable(const std::string& name, Dependence dependence, bool non_negative = false);
  /// A named copy of `formula`. Nothing is folded through it, so a Binding can give it another
  /// value, and derivative() can take it as the variable.
  Expression parameter(const std::string& name, Expression formula);
  /// A parameter that has its value, and is kept for its slope. At 0, that is the slope from above.
  Expression unknown(const std::string& name, Expression value);
  Expression unknown(const std::string& name, double value) {
    return unknown(name, constant(value));
  }
  Expression make(Op op, Expression a, Expression b = {}, Expression c = {});
  Expression lookup(const std::shared_ptr<const Staircase>& stairs, Expression argument);

  [[nodiscard]] const Node& node(int id) const { return nodes_[id]; }
  [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }

  std::vector<Limit> limits;

 private:
  std::optional<Expression> simplified(Op op, Expression a, Expression b, Expression c);
  Expression intern(Node node);

  std::deque<Node> nodes_;
  std::unordered_multimap<std::size_t, int> known_;  ///< the nodes, by their hashes
};

inline const Node& Expression::node() const { return graph->node(id); }
inline Expression Expression::constant(double value) const { return graph->constant(value); }

inline Expression make(Op op, Expression a, Expression b = {}, Expression c = {}) {
  return a.graph->make(op, a, b, c);
}

// Arithmetic on rates. Products and quotients are the guarded ones: zero animals stay zero.
inline Expression operator-(Expression a) { return make(Op::negate, a); }
inline Expression operator+(Expression a, Expression b) { return make(Op::add, a, b); }
inline Expression operator-(Expression a, Expression b) { return make(Op::subtract, a, b); }
inline Expression operator*(Expression a, Expression b) { return make(Op::guarded_multiply, a, b); }
inline Expression operator/(Expression a, Expression b) { return make(Op::guarded_divide, a, b); }
inline Expression positive_part(Expression a) { return make(Op::max, a, a.constant(0)); }
inline Expression negative_part(Expression a) { return positive_part(-a); }

/// The nodes that `roots` need, operands first. The search does not look inside `leaves`.
std::vector<Expression> needed_by(std::span<const Expression> roots,
                                  std::span<const Expression> leaves = {});

/// `root` with each first of a pair replaced by its second.
Expression substitute(Expression root, const std::vector<std::pair<Expression, Expression>>& pairs);

/// Time as an input like a density, for programs whose points each have a time of their own.
Expression clock(Graph& graph);
/// `root` with that in the place of t.
Expression with_clock(Expression root);

/// `root` with guarded products and quotients wherever they depend on the state.
Expression guarded(Expression root);

/// The largest parts of `roots` that vary with `only`, and with nothing else.
std::vector<Expression> largest_parts(std::span<const Expression> roots, Dependence only);

std::vector<Expression> variables_in(std::span<const Expression> roots, Dependence kind);

/// The parameters that `roots` use, directly or through others.
std::vector<Expression> parameters_in(std::span<const Expression> roots);

bool has_noise(Expression root);

}  // namespace skerry::formula
