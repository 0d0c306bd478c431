// Random effects on the catchability of each site or device. An effect multiplies the rates of its
// rows. It has a gamma distribution with the mean 1, so its integral has a closed form.
#pragma once

#include "workflows/fit/errors.h"

namespace skerry::workflows {

/// One site's effect, given the rows that it has been shown.
class SiteEffect {
 public:
  /// Adds a row, and returns what the effect adds to that row's log-density. `expected` is for an
  /// average site, and its `spread` is the coefficient of variation.
  double observe(const ErrorModel& model, const Expectation& expected, double value);

  [[nodiscard]] double mean() const {
    return shape_ > 0 ? (shape_ + count_) / (shape_ + exposure_) : 1;
  }
  [[nodiscard]] double draw(RandomStream& stream) const;
  /// The derivative of all that observe() has returned with respect to the coefficient of
  /// variation.
  [[nodiscard]] double by_variation() const;

 private:
  [[nodiscard]] double log_factor() const;

  double shape_ = 0;  ///< 1 / variation²; 0 for no variation
  double count_ = 0;
  double exposure_ = 0;
};

}  // namespace skerry::workflows
