// Age bands. A formula of age is replaced by one formula for each band, with `age` a constant, so
// no other code deals with age. Bands end where the formula jumps, and are narrow where it varies.
#pragma once

#include "formula/expression.h"

namespace skerry::solver {

struct AgeBands {
  std::vector<double> starts = {0};  ///< the last band has no end
  std::vector<double> ages = {0};    ///< the age at which each band's formulas are evaluated

  [[nodiscard]] std::size_t size() const { return starts.size(); }
};

formula::Expression with_age(formula::Expression formula, formula::Expression age);
formula::Expression at_age(formula::Expression formula, double age);

/// Returns the ages in (from, to) at which a subexpression of age alone jumps or has a corner.
std::vector<double> turning_ages(std::span<const formula::Expression> formulas, double from,
                                 double to);

/// Returns the fewest bands within which the formulas are constant, with bands of at most `width`
/// where they vary continuously. All ages from `oldest` on are treated as `oldest`.
AgeBands bands_for(std::span<const formula::Expression> formulas, double oldest, double width);

}  // namespace skerry::solver
