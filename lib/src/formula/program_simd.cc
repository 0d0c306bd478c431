// Highway compiles this file once for each instruction set, and picks one at run time.
#include "formula/program.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formula/program_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace skerry::formula::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, widest_vector>;
using Vector = hn::Vec<Tag>;

/// The values of an operand, indexed by i & mask. A uniform operand stores one vector for the whole
/// block, and has a mask of 0.
struct Source {
  const double* values;
  std::size_t mask;
};

HWY_INLINE Vector load(Source source, std::size_t i) {
  return hn::LoadU(Tag(), source.values + (i & source.mask));
}

/// Whether all values in the block lie in [least, most]. Highway's functions are accurate only on
/// certain ranges, and other arguments take the scalar path.
HWY_INLINE bool all_within(Source source, double least, double most) {
  const Tag d;
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
    const Vector x = load(source, i);
    if (!hn::AllTrue(d, hn::And(x >= hn::Set(d, least), x <= hn::Set(d, most)))) return false;
  }
  return true;
}

/// Whether, at any point, a and b are integers and a > 1. The exact power is then an integer, which
/// exp(b log a) would miss by round-off.
HWY_INLINE bool any_whole_power(Source a, Source b) {
  const Tag d;
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
    const Vector x = load(a, i);
    const Vector y = load(b, i);
    if (!hn::AllFalse(d, hn::And(x > hn::Set(d, 1), hn::And(x == hn::Floor(x), y == hn::Floor(y)))))
      return true;
  }
  return false;
}

template <Op op>
HWY_INLINE Vector operate(Vector a, Vector b, Vector c) {
  const Tag d;
  const Vector zero = hn::Zero(d);
  const Vector one = hn::Set(d, 1);
  if constexpr (op == Op::negate) return zero - a;
  if constexpr (op == Op::abs) return hn::Abs(a);
  if constexpr (op == Op::sqrt) return hn::Sqrt(a);
  if constexpr (op == Op::exp) return hn::Exp(d, hn::Max(a, hn::Set(d, -1000)));
  if constexpr (op == Op::expm1) return hn::Expm1(d, hn::Max(a, hn::Set(d, -1000)));
  if constexpr (op == Op::log) return hn::Log(d, a);
  if constexpr (op == Op::log1p) return hn::Log1p(d, a);
  if constexpr (op == Op::sin) return hn::Sin(d, a);
  if constexpr (op == Op::cos) return hn::Cos(d, a);
  if constexpr (op == Op::floor) return hn::Floor(a);
  if constexpr (op == Op::add) return a + b;
  if constexpr (op == Op::subtract) return a - b;
  if constexpr (op == Op::multiply) return a * b;
  if constexpr (op == Op::divide) return a / b;
  if constexpr (op == Op::guarded_multiply) {
    return hn::IfThenZeroElse(hn::Or(a == zero, b == zero), a * b);
  }
  if constexpr (op == Op::guarded_divide) return hn::IfThenZeroElse(a == zero, a / b);
  if constexpr (op == Op::power) {
    const Vector exponent = hn::Max(b * hn::Log(d, a), hn::Set(d, -1000));
    return hn::IfThenZeroElse(a == zero, hn::Exp(d, exponent));
  }
  if constexpr (op == Op::min) return hn::IfThenElse(hn::Or(a < b, hn::IsNaN(a)), a, b);
  if constexpr (op == Op::max) return hn::IfThenElse(hn::Or(a > b, hn::IsNaN(a)), a, b);
  if constexpr (op == Op::less) return hn::IfThenElseZero(a < b, one);
  if constexpr (op == Op::less_equal) return hn::IfThenElseZero(a <= b, one);
  if constexpr (op == Op::equal) return hn::IfThenElseZero(a == b, one);
  if constexpr (op == Op::select) return hn::IfThenElse(a == zero, c, b);
  return a;
}

template <Op op>
HWY_INLINE void vector_loop(Source a, Source b, Source c, double* result) {
  const Tag d;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
    hn::StoreU(operate<op>(load(a, i), load(b, i), load(c, i)), d, result + i);
  }
}

/// Returns false if the operation has no vector form for these arguments.
HWY_INLINE bool run_vectorised(Op op, Source a, Source b, Source c, double* result) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if ((op == Op::exp || op == Op::expm1) && !all_within(a, -infinity, 700)) return false;
  if (op == Op::log1p && !all_within(a, 0, 1e307)) return false;
  if ((op == Op::sin || op == Op::cos) && !all_within(a, -39'000, 39'000)) return false;
  if (op == Op::log && !all_within(a, 1e-307, 1e307)) return false;
  if (op == Op::power &&
      (!all_within(a, 0, 1e15) || !all_within(b, 1e-3, 20) || any_whole_power(a, b)))
    return false;
  switch (op) {
#define SKERRY_VECTOR_CASE(NAME)            \
  case Op::NAME:                            \
    vector_loop<Op::NAME>(a, b, c, result); \
    return true;
    SKERRY_VECTOR_CASE(copy)
    SKERRY_VECTOR_CASE(negate)
    SKERRY_VECTOR_CASE(abs)
    SKERRY_VECTOR_CASE(sqrt)
    SKERRY_VECTOR_CASE(exp)
    SKERRY_VECTOR_CASE(expm1)
    SKERRY_VECTOR_CASE(log)
    SKERRY_VECTOR_CASE(log1p)
    SKERRY_VECTOR_CASE(sin)
    SKERRY_VECTOR_CASE(cos)
    SKERRY_VECTOR_CASE(floor)
    SKERRY_VECTOR_CASE(add)
    SKERRY_VECTOR_CASE(subtract)
    SKERRY_VECTOR_CASE(multiply)
    SKERRY_VECTOR_CASE(divide)
    SKERRY_VECTOR_CASE(guarded_multiply)
    SKERRY_VECTOR_CASE(guarded_divide)
    SKERRY_VECTOR_CASE(power)
    SKERRY_VECTOR_CASE(min)
    SKERRY_VECTOR_CASE(max)
    SKERRY_VECTOR_CASE(less)
    SKERRY_VECTOR_CASE(less_equal)
    SKERRY_VECTOR_CASE(equal)
    SKERRY_VECTOR_CASE(select)
#undef SKERRY_VECTOR_CASE
    default:
      return false;
  }
}

/// As stairs(argument), but with no search if the knots are consecutive integers, as in a plan's
/// map.
HWY_INLINE double look_up(const Staircase& stairs, double argument) {
  const double offset = argument - stairs.knots.front();
  if (offset >= 0 && offset < static_cast<double>(stairs.knots.size())) {
    const auto row = static_cast<std::size_t>(static_cast<std::int64_t>(offset));
    if (stairs.knots[row] == argument &&
        (row + 1 == stairs.knots.size() || stairs.knots[row + 1] > argument))
      return stairs.values[row];
  }
  return stairs(argument);
}

void run_instructions(std::span<const Instruction> instructions,
                      const std::array<const double*, 4>& bases, double* scratch) {
  for (const Instruction& instruction : instructions) {
    std::array<Source, 3> sources{};
    for (std::size_t k = 0; k < 3; ++k) {
      const auto [kind, index] = instruction.operands[k];
      sources[k] = kind == Operand::uniform ? Source{bases[kind] + index * widest_vector, 0}
                                            : Source{bases[kind] + index * block_size, ~0UL};
    }
    const auto [a, b, c] = sources;
    double* const result = scratch + instruction.result * block_size;
    const Op op = instruction.op;
    const bool is_approximated = op == Op::power || (op >= Op::exp && op <= Op::erfc);
    if (!(instruction.exact && is_approximated) && run_vectorised(op, a, b, c, result)) continue;
    for (std::size_t i = 0; i < block_size; ++i) {
      const double first = a.values[i & a.mask];
      result[i] = op == Op::lookup ? look_up(*instruction.stairs, first)
                                   : apply(op, first, b.values[i & b.mask], c.values[i & c.mask]);
    }
  }
}

}  // namespace skerry::formula::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry::formula {

HWY_EXPORT(run_instructions);

void run_block(std::span<const Instruction> instructions, const std::array<const double*, 4>& bases,
               double* scratch) {
  HWY_DYNAMIC_DISPATCH(run_instructions)(instructions, bases, scratch);
}

}  // namespace skerry::formula
#endif
