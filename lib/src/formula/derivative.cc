#include "formula/derivative.h"

#include <numbers>

namespace skerry::formula {

Expression unary_derivative(Expression f) {
  const Expression a = f.operand(0);
  const Expression one = f.constant(1);
  switch (f.node().op) {
    // clang-format off
    case Op::copy: return one;
    case Op::negate: return -one;
    case Op::abs: return make(Op::select, make(Op::less, a, f.constant(0)), -one, one);
    case Op::sqrt: return f.constant(0.5) / f;
    case Op::exp: return f;
    case Op::expm1: return make(Op::exp, a);
    case Op::log: return one / a;
    case Op::log1p: return one / (one + a);
    case Op::log2: return f.constant(std::numbers::log2e) / a;
    case Op::log10: return f.constant(std::numbers::log10e) / a;
    case Op::sin: return make(Op::cos, a);
    case Op::cos: return -make(Op::sin, a);
    case Op::tan: return one + f * f;
    case Op::asin: return one / make(Op::sqrt, one - a * a);
    case Op::acos: return -one / make(Op::sqrt, one - a * a);
    case Op::atan: return one / (one + a * a);
    case Op::sinh: return make(Op::cosh, a);
    case Op::cosh: return make(Op::sinh, a);
    case Op::tanh: return one - f * f;
    case Op::asinh: return one / make(Op::sqrt, a * a + one);
    case Op::acosh: return one / make(Op::sqrt, a * a - one);
    case Op::atanh: return one / (one - a * a);
    case Op::erfc: return f.constant(-2 * std::numbers::inv_sqrtpi) * make(Op::exp, -(a * a));
    default: return f.constant(0);
      // clang-format on
  }
}

namespace {

Expression chain_rule(Expression f, const std::map<int, Expression>& derivatives) {
  const Expression a = f.operand(0);
  const Expression b = f.operand(1);
  const Expression da = derivatives.at(a.id);
  const Expression db = derivatives.at(b.id);
  switch (f.node().op) {
    case Op::add:
      return da + db;
    case Op::subtract:
      return da - db;
    case Op::multiply:
    case Op::guarded_multiply:
      return da * b + a * db;
    case Op::divide:
    case Op::guarded_divide:
      return (da - (a / b) * db) / b;
    case Op::power:
      return b * make(Op::power, a, b - f.constant(1)) * da + f * make(Op::log, a) * db;
    case Op::min:
      return make(Op::select, make(Op::less, a, b), da, db);
    case Op::max:
      return make(Op::select, make(Op::less, b, a), da, db);
    case Op::atan2:
      return (b * da - a * db) / (a * a + b * b);
    case Op::select:
      return make(Op::select, a, db, derivatives.at(f.operand(2).id));
    default:
      return unary_derivative(f) * da;
  }
}

}  // namespace

Expression derivative(Expression root, Expression variable) {
  std::map<int, Expression> derivatives;
  for (const Expression e : needed_by({&root, 1})) {
    const bool is_leaf = e == variable || operand_count(e.node().op) == 0;
    derivatives[e.id] = is_leaf ? root.constant(e == variable ? 1 : 0) : chain_rule(e, derivatives);
  }
  return derivatives.at(root.id);
}

}  // namespace skerry::formula
