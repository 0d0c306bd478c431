#include "formula/operation.h"

#include <bit>
#include <cmath>
#include <initializer_list>
#include <stdexcept>

namespace skerry::formula {
namespace {

/// Hashes its arguments with the SplitMix64 finaliser (Steele, Lea and Flood, 2014).
double noise(double x, double y, double seed) {
  std::uint64_t z = 0;
  for (const double part : {x, y, seed}) {
    z += std::bit_cast<std::uint64_t>(part + 0.0) + 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    z ^= z >> 31U;
  }
  return static_cast<double>(z >> 11U) * 0x1p-53;
}

}  // namespace

template <class Real>
Real apply(Op op, Real a, Real b, Real c) {
  switch (op) {
    // clang-format off
    case Op::copy: return a;
    case Op::negate: return -a;
    case Op::abs: return std::abs(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::exp: return std::exp(a);
    case Op::expm1: return std::expm1(a);
    case Op::log: return std::log(a);
    case Op::log1p: return std::log1p(a);
    case Op::log2: return std::log2(a);
    case Op::log10: return std::log10(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
    case Op::asinh: return std::asinh(a);
    case Op::acosh: return std::acosh(a);
    case Op::atanh: return std::atanh(a);
    case Op::erfc: return std::erfc(a);
    case Op::floor: return std::floor(a);
    case Op::ceil: return std::ceil(a);
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::guarded_multiply: return a == 0 || b == 0 ? 0 : a * b;
    case Op::guarded_divide: return a == 0 ? 0 : a / b;
    case Op::power: return std::pow(a, b);
    case Op::min: return a < b || std::isnan(a) ? a : b;
    case Op::max: return a > b || std::isnan(a) ? a : b;
    case Op::less: return a < b ? 1 : 0;
    case Op::less_equal: return a <= b ? 1 : 0;
    case Op::equal: return a == b ? 1 : 0;
    case Op::atan2: return std::atan2(a, b);
    case Op::select: return a != 0 ? b : c;
    case Op::noise: return noise(double(a), double(b), double(c));
    // clang-format on
    case Op::constant:
    case Op::variable:
    case Op::lookup:
      break;
  }
  throw std::logic_error("this part of a formula is no function of its operands alone");
}

template double apply(Op, double, double, double);
template long double apply(Op, long double, long double, long double);

}  // namespace skerry::formula
