// Reverse-mode differentiation: the whole gradient of a weighted sum of formulas, for a few times
// the cost of evaluating the sum.
#pragma once

#include "formula/expression.h"

#include <set>

namespace skerry::formula {

/// Returns, for each leaf, the derivative of Σ seeds[k] * roots[k] with respect to that leaf.
/// Leaves are treated as independent variables, even if they have operands.
///
/// A comparison that involves densities, such as a threshold, switches at a time that depends on
/// the densities. To capture this, it is differentiated as a smooth ramp that extends 10% of the
/// threshold to each side.
std::vector<Expression> pull_back(std::span<const Expression> roots,
                                  std::span<const Expression> seeds,
                                  std::span<const Expression> leaves);

/// Returns the names of the parameters that can move a discontinuity of `roots`: those inside a
/// non-constant comparison, rounding or lookup. The derivatives of `roots` miss the effect of
/// moving a discontinuity in time, position or age.
std::set<std::string> switching_parameters(std::span<const Expression> roots);

}  // namespace skerry::formula
