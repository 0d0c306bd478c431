// A reaction rate in the form that the positivity-preserving schemes integrate.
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

/// Splits `rate` by expanding it as a polynomial in X = `density`; non-polynomial parts go into the
/// coefficients. A loss that is not proportional to X becomes the per-capita loss (loss / X), so
/// that it stops at X = 0.
Kinetics split_rate(Expression rate, Expression density);

/// The inverse of split_rate().
inline Expression rate_of(const Kinetics& kinetics, Expression density) {
  return kinetics.source + density * (kinetics.growth - kinetics.crowding * density);
}

/// 1 where an animal of this species would die at once, whatever its own density; otherwise 0.
Expression lethality(const Kinetics& kinetics, Expression density,
                     std::span<const Expression> all_densities);

}  // namespace skerry::model
