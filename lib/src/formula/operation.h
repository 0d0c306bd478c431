// The operations that formulas are made of, and their meaning on plain numbers.
#pragma once

#include <cstdint>

namespace skerry::formula {

enum class Op : std::uint8_t {
  // no operands
  constant,
  variable,
  // one
  copy,  ///< in a graph, a parameter
  negate,
  abs,
  sqrt,
  exp,
  expm1,  ///< exp(a) - 1, without the cancellation
  log,
  log1p,  ///< log(1 + a), likewise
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
  lookup,  ///< in a Staircase, which stands beside the operation
           // two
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
  // three
  select,  ///< a != 0 ? b : c
  noise,   ///< uniform in [0, 1), a fixed function of position (a, b) and seed c
};

constexpr int operand_count(Op op) {
  return static_cast<int>(op >= Op::copy) + static_cast<int>(op >= Op::add) +
         static_cast<int>(op >= Op::select);
}

/// Defined for double and long double, and for all operations but lookup. Operands that `op` does
/// not take are ignored.
template <class Real>
Real apply(Op op, Real a, Real b, Real c);

}  // namespace skerry::formula
