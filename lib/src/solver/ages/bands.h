// A formula of age is replaced by one for each band of ages, in which `age` is a number. Bands end
// where the formula jumps, and where it curves they are narrow; so nothing else has to know of age.
#pragma once

#include "formula/expression.h"

namespace skerry::solver {

struct AgeBands {
  std::vector<double> starts = {0};  ///< the last band has no end
  std::vector<double> ages = {0};    ///< at which each takes its values

  [[nodiscard]] std::size_t size() const { return starts.size(); }
};

formula::Expression with_age(formula::Expression formula, formula::Expression age);
formula::Expression at_age(formula::Expression formula, double age);

/// The ages in (from, to) at which a part of the formulas that depends on age alone jumps or turns.
std::vector<double> turning_ages(std::span<const formula::Expression> formulas, double from,
                                 double to);

/// The fewest bands in which the formulas do not change, or else bands of at most `width`.
/// All from `oldest` on are taken to be that old.
AgeBands bands_for(std::span<const formula::Expression> formulas, double oldest, double width);

}  // namespace skerry::solver
