// Data in a formula: a function that is constant between the rows of a table.
#pragma once

#include <algorithm>
#include <vector>

namespace skerry::formula {

struct Staircase {
  std::vector<double> knots;   ///< rising; there is at least one
  std::vector<double> values;  ///< each holds from its knot on, and the first also before it

  [[nodiscard]] std::size_t row_at(double argument) const {
    return std::upper_bound(knots.begin() + 1, knots.end(), argument) - knots.begin() - 1;
  }
  [[nodiscard]] double operator()(double argument) const { return values[row_at(argument)]; }
};

}  // namespace skerry::formula
