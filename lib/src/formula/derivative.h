#pragma once

#include "formula/expression.h"

namespace skerry::formula {

/// The exact partial derivative, by a variable or a parameter. At a kink it is the derivative of
/// the branch taken.
Expression derivative(Expression root, Expression variable);

/// f'(a), where f = f(a) is a function of one argument; 0 for any other.
Expression slope_of_function(Expression f);

}  // namespace skerry::formula
