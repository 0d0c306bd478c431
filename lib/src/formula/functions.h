// The functions and constants that a formula may use: those of muParser, those that deal.II adds,
// and Skerry's own.
#pragma once

#include "formula/expression.h"

#include <functional>

namespace skerry::formula {

struct Function {
  std::size_t least_arguments;
  std::size_t most_arguments;
  std::function<Expression(Graph&, const std::vector<Expression>&)> build;
};

const std::map<std::string, Function>& functions();
const std::map<std::string, double>& constants();

/// 1 where the value is not zero, and 0 where it is.
Expression truth(Expression value);

/// Returns a piecewise constant function of t that divides [from, to] into equal intervals, one for
/// each value. The first value also applies before `from`, and the last after `to`.
Expression pieces(Expression from, Expression to, std::span<const Expression> values);

}  // namespace skerry::formula
