// Interval arithmetic on a formula of time. Samples can fall on either side of a short pulse; a
// bound over a whole stretch of time cannot miss it.
#pragma once

#include "formula/expression.h"

#include <algorithm>

namespace skerry::formula {

struct Interval {
  double low;
  double high;

  [[nodiscard]] double width() const { return high - low; }
  [[nodiscard]] double magnitude() const { return std::max(-low, high); }
};

class Enclosure {
 public:
  /// `formula` depends on nothing but t.
  explicit Enclosure(Expression formula);

  /// Holds every value that the formula takes from `from` to `to`, but for round-off. It may be
  /// too wide, by an amount that shrinks with the stretch.
  [[nodiscard]] Interval over(double from, double to) const;
  [[nodiscard]] double at(double time) const;

 private:
  struct Step {
    Op op;
    std::array<std::size_t, 3> operands;
    double value;
    std::shared_ptr<const Staircase> stairs;
  };
  std::vector<Step> steps_;
};

}  // namespace skerry::formula
