// What is believed of one unknown beforehand, and the coordinates in which it is searched for.
#pragma once

#include "support/distribution.h"

#include <skerry/support/error.h>

#include <Eigen/Core>

#include <functional>

namespace skerry::numerics {

using Numbers = std::vector<double>;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

class Prior {
 public:
  /// Cut to the values from `least` to `most`. Throws InputError if next to nothing is left.
  Prior(const Distribution& distribution, double least, double most, double first_guess);

  /// In the parameter's own units.
  [[nodiscard]] double log_density(double value) const;
  [[nodiscard]] double derivative(double value) const;
  /// The same two on the prior's own scale, which is that of the logarithm for a lognormal or a
  /// loguniform. A mode is sought there: in the parameter's units, a wide prior of these kinds has
  /// a spike near 0 that holds no mass.
  [[nodiscard]] double log_density_on_own_scale(double value) const {
    return log_density(value) + (is_logarithmic() ? std::log(value) : 0);
  }
  [[nodiscard]] double derivative_on_own_scale(double value) const {
    return derivative(value) + (is_logarithmic() ? 1 / value : 0);
  }
  [[nodiscard]] double quantile(double share) const;
  /// Half the range that holds two thirds of it.
  [[nodiscard]] double width() const { return (quantile(0.84) - quantile(0.16)) / 2; }
  [[nodiscard]] bool is_logarithmic() const;

  /// A value, and its slope by a coordinate.
  struct Mapped {
    double value;
    double derivative;
    double bend = 0;  ///< d ln(slope) / d coordinate
  };
  /// For an optimiser: a step of 1 is a large one, and the ends can be reached.
  [[nodiscard]] double to_search(double value) const;
  [[nodiscard]] Mapped from_search(double z) const;
  /// The same prior, whose search coordinate is linear in the value, and has the same slope as this
  /// one's at `value`. A logarithmic prior keeps its logarithm.
  [[nodiscard]] Prior linearised_at(double value) const;
  /// For a sampler: the ends lie at infinity.
  [[nodiscard]] double to_unconstrained(double value) const;
  [[nodiscard]] Mapped from_unconstrained(double w) const;

  double low;
  double high;
  double guess;  ///< the median, if the one given lay outside

 private:
  [[nodiscard]] double share_below(double value) const;

  Distribution distribution_;
  double first_share_ = 0;
  double kept_share_ = 1;
  double centre_ = 0;
  double unit_ = 1;
  bool is_linear_ = false;
};

struct Target {
  std::vector<Prior> priors;
  /// -infinity for values that are impossible, and NaN for those whose run fails. `slopes` may be
  /// null; they are NaN where the value alone can be found. Any threads may call it at once.
  std::function<double(const Vector& values, Vector* derivatives)> log_likelihood;
  bool is_cheap = false;  ///< a value takes about a millisecond

  [[nodiscard]] Eigen::Index size() const { return std::ssize(priors); }
  [[nodiscard]] Vector guess() const {
    return Vector::NullaryExpr(size(), [&](Eigen::Index i) { return priors[i].guess; });
  }
};

}  // namespace skerry::numerics
