// Formulas as nodes of one shared graph. Equal subexpressions share a node, and constants are
// folded as the graph is built. A node's operands have lower ids than the node itself, so every
// traversal is a loop and needs no recursion.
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

/// What a value depends on. These flags are combined into bit masks.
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

/// A constraint on parameters, which can be checked only once they have values.
struct Limit {
  int excess;  ///< the id of a node whose value must not exceed 0
  std::string problem;
  Place place = {};
};

class Graph {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  Expression constant(double value);
  /// Repeated calls with the same name return the same variable.
  Expression variable(const std::string& name, Dependence dependence, bool non_negative = false);
  /// Returns a named node with the value of `formula`. Constant folding stops at this node, so a
  /// Binding can give it another value, and derivative() can differentiate with respect to it.
  Expression parameter(const std::string& name, Expression formula);
  /// Returns a parameter that has its value, but is not folded, so that derivatives with respect to
  /// it can be taken. If the value is 0, the derivative is the one-sided derivative from above.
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

// Arithmetic on rates. Products and quotients are guarded (0 * x = 0 / x = 0 for every x), so that
// a zero density stays zero.
inline Expression operator-(Expression a) { return make(Op::negate, a); }
inline Expression operator+(Expression a, Expression b) { return make(Op::add, a, b); }
inline Expression operator-(Expression a, Expression b) { return make(Op::subtract, a, b); }
inline Expression operator*(Expression a, Expression b) { return make(Op::guarded_multiply, a, b); }
inline Expression operator/(Expression a, Expression b) { return make(Op::guarded_divide, a, b); }
inline Expression positive_part(Expression a) { return make(Op::max, a, a.constant(0)); }
inline Expression negative_part(Expression a) { return positive_part(-a); }

/// Returns `roots` and all nodes that they depend on, with operands before their users. The search
/// does not descend into the operands of `leaves`.
std::vector<Expression> needed_by(std::span<const Expression> roots,
                                  std::span<const Expression> leaves = {});

/// Returns `root` with the first expression of each pair replaced by the second.
Expression substitute(Expression root, const std::vector<std::pair<Expression, Expression>>& pairs);

/// Returns a variable that stands for time but is an input like a density. It is for programs in
/// which each point has its own time.
Expression clock(Graph& graph);
/// Returns `root` with t replaced by clock().
Expression with_clock(Expression root);

/// Returns `root` with every product and quotient that depends on the state replaced by its guarded
/// form.
Expression guarded(Expression root);

/// Returns the largest subexpressions of `roots` that depend on `only` and on nothing else.
std::vector<Expression> largest_parts(std::span<const Expression> roots, Dependence only);

std::vector<Expression> variables_in(std::span<const Expression> roots, Dependence kind);

/// Returns the parameters that `roots` use, directly or through other parameters.
std::vector<Expression> parameters_in(std::span<const Expression> roots);

bool has_noise(Expression root);

}  // namespace skerry::formula
