// Symbolic differentiation of formulas, in forward mode.
#pragma once

#include "formula/expression.h"

namespace skerry::formula {

/// Returns the exact partial derivative of `root` with respect to a variable or a parameter. At a
/// kink, this is the derivative of the branch that is taken.
Expression derivative(Expression root, Expression variable);

/// Returns f'(a) if the node `f` applies a function of one argument to a, and 0 for any other node.
Expression unary_derivative(Expression f);

}  // namespace skerry::formula
