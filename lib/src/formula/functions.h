// The functions and constants that a formula may name: muParser's, deal.II's additions, and ours.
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

/// Each value holds for an equal part of the time between the two; the first and last beyond it
/// too.
Expression pieces(Expression from, Expression to, std::span<const Expression> values);

}  // namespace skerry::formula
