// Differentiation in reverse: all slopes of one weighted sum, for a few times its own cost.
#pragma once

#include "formula/expression.h"

#include <set>

namespace skerry::formula {

/// [leaf] The slope of Σ seed x root. What lies inside a leaf is not looked at.
///
/// A comparison of densities, such as a threshold, is crossed at a time that shifts with them. So
/// it is differentiated as a ramp that is a tenth of its level wide on each side.
std::vector<Expression> pull_back(std::span<const Expression> roots,
                                  std::span<const Expression> seeds,
                                  std::span<const Expression> leaves);

/// The parameters that move a jump in time, place or age. No slope of `roots` shows their effect.
std::set<std::string> switching_parameters(std::span<const Expression> roots);

}  // namespace skerry::formula
