// A piecewise constant function given by a table, which is how a formula holds tabulated data.
#pragma once

#include <algorithm>
#include <vector>

namespace skerry::formula {

struct Staircase {
  std::vector<double> knots;   ///< in increasing order; there is at least one
  std::vector<double> values;  ///< values[k] applies from knots[k]; values[0] also before knots[0]

  [[nodiscard]] std::size_t row_at(double argument) const {
    return std::upper_bound(knots.begin() + 1, knots.end(), argument) - knots.begin() - 1;
  }
  [[nodiscard]] double operator()(double argument) const { return values[row_at(argument)]; }
};

}  // namespace skerry::formula
