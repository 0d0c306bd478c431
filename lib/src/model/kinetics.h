// A rate in the form that the positive schemes integrate.
#pragma once

#include "formula/expression.h"

namespace skerry::model {

using formula::Expression;

/// dX/dt = source + growth X - crowding X², with source >= 0 and crowding >= 0.
/// The three may still depend on any species, X included. Infinite crowding is a capacity of 0.
struct Kinetics {
  Expression source;
  Expression growth;
  Expression crowding;
};

/// Reads the form off the formula of `rate`, as a polynomial in `density` whose coefficients are
/// whatever is not polynomial. A loss that is not proportional to X becomes the per-capita loss
/// (loss / X), which stops when X does.
Kinetics split_rate(Expression rate, Expression density);

/// The rate again.
inline Expression rate_of(const Kinetics& kinetics, Expression density) {
  return kinetics.source + density * (kinetics.growth - kinetics.crowding * density);
}

/// 1 where an animal of this species would die at once, whatever its own density; otherwise 0.
Expression lethality(const Kinetics& kinetics, Expression density,
                     std::span<const Expression> all_densities);

}  // namespace skerry::model
