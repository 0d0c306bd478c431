// The prior of one unknown, its coordinates for optimisers and samplers, and the Target to fit.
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
  /// Truncates the distribution to [least, most]. Throws InputError if almost no mass is left.
  Prior(const Distribution& distribution, double least, double most, double first_guess);

  /// The log-density in the parameter's units, and its derivative.
  [[nodiscard]] double log_density(double value) const;
  [[nodiscard]] double derivative(double value) const;
  /// The log-density and its derivative by the value, on the prior's own scale: the log scale for a
  /// lognormal or a loguniform. Modes are sought on this scale because, in the parameter's units, a
  /// wide prior of these kinds has a spike near 0 that holds almost no mass.
  [[nodiscard]] double log_density_on_own_scale(double value) const {
    return log_density(value) + (is_logarithmic() ? std::log(value) : 0);
  }
  [[nodiscard]] double derivative_on_own_scale(double value) const {
    return derivative(value) + (is_logarithmic() ? 1 / value : 0);
  }
  [[nodiscard]] double quantile(double share) const;
  /// Half the width of the central 68% interval, which for a normal is its standard deviation.
  [[nodiscard]] double width() const { return (quantile(0.84) - quantile(0.16)) / 2; }
  [[nodiscard]] bool is_logarithmic() const;

  /// A parameter's value, and its derivative with respect to a coordinate.
  struct Mapped {
    double value;
    double derivative;
    double bend = 0;  ///< d ln(derivative) / d coordinate
  };
  /// The search coordinate, for optimisers: a step of 1 is large, and the bounds can be reached.
  [[nodiscard]] double to_search(double value) const;
  [[nodiscard]] Mapped from_search(double z) const;
  /// Returns a copy whose search coordinate is linear in the value, with the same derivative at
  /// `value` as before. A logarithmic prior keeps its logarithmic coordinate.
  [[nodiscard]] Prior linearised_at(double value) const;
  /// Returns a copy whose unconstrained coordinate ignores the bounds. A ridge that is straight in
  /// the values then stays straight, and a sampler must reject what lies beyond the bounds.
  [[nodiscard]] Prior with_open_coordinate() const;
  /// Whether an open coordinate has given a value beyond the bounds.
  [[nodiscard]] bool excludes(double value) const {
    return is_open_ && (value < low || value > high);
  }
  /// The unconstrained coordinate, for samplers: the bounds are mapped to ±infinity.
  [[nodiscard]] double to_unconstrained(double value) const;
  [[nodiscard]] Mapped from_unconstrained(double w) const;

  double low;
  double high;
  double guess;  ///< the first guess, or the median if that guess lay outside the bounds

 private:
  [[nodiscard]] double share_below(double value) const;

  Distribution distribution_;
  double first_share_ = 0;
  double kept_share_ = 1;
  double centre_ = 0;
  double unit_ = 1;
  bool is_linear_ = false;
  bool is_open_ = false;
};

struct Target {
  std::vector<Prior> priors;
  /// Returns -infinity for impossible values, and NaN if their run fails. Unless null,
  /// `derivatives` gets the gradient, which is NaN if only the value could be computed. It is
  /// thread-safe.
  std::function<double(const Vector& values, Vector* derivatives)> log_likelihood;
  bool is_cheap = false;  ///< one evaluation takes about a millisecond
  /// The log-likelihood is a Monte Carlo estimate, too rough for derivatives.
  bool is_noisy = false;
  /// False if gradients are dear, or the posterior ends at an edge that they miss.
  bool suits_nuts = true;
  std::size_t least_draws = 0;  ///< if the caller of sample() gives no number

  [[nodiscard]] Eigen::Index size() const { return std::ssize(priors); }
  [[nodiscard]] Vector guess() const {
    return Vector::NullaryExpr(size(), [&](Eigen::Index i) { return priors[i].guess; });
  }
};

}  // namespace skerry::numerics
