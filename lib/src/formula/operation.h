// The operations that formulas are made of, and their meaning on plain numbers.
#pragma once

#include <cstdint>

namespace skerry::formula {

enum class Op : std::uint8_t {
  // no operands
  constant,
  variable,
  // one operand
  copy,  ///< in a graph, this marks a parameter
  negate,
  abs,
  sqrt,
  exp,
  expm1,  ///< exp(a) - 1, without cancellation
  log,
  log1p,  ///< log(1 + a), accurate for small a
  log2,
  log10,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  erfc,
  floor,
  ceil,
  lookup,  ///< the value of a Staircase, which is stored with the node or instruction
           // two operands
  add,
  subtract,
  multiply,
  divide,
  guarded_multiply,  ///< 0 * anything = 0, infinity included
  guarded_divide,    ///< 0 / anything = 0, zero included
  power,
  min,
  max,
  less,
  less_equal,
  equal,
  atan2,
  // three operands
  select,  ///< a != 0 ? b : c
  noise,   ///< uniform in [0, 1), a fixed function of position (a, b) and seed c
};

constexpr int operand_count(Op op) {
  return static_cast<int>(op >= Op::copy) + static_cast<int>(op >= Op::add) +
         static_cast<int>(op >= Op::select);
}

/// Applies `op` to numbers. It is instantiated for double and long double, and handles every
/// operation that has operands, except lookup. Operands that `op` does not take are ignored.
template <class Real>
Real apply(Op op, Real a, Real b, Real c);

}  // namespace skerry::formula
