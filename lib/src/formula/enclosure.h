// Interval arithmetic on a formula of time. Sampling can miss a short pulse that falls between two
// samples, whereas a bound over the whole time interval cannot.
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
  /// `formula` must depend on no variable other than t.
  explicit Enclosure(Expression formula);

  /// Returns an interval that contains, up to round-off, every value of the formula for t in [from,
  /// to]. It may be too wide, by an amount that shrinks with to - from.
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
