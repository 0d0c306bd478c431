// The probability distributions that a scenario can name.
#pragma once

namespace skerry {

/// The inverse of the standard normal distribution function, for 0 < share < 1.
double normal_quantile(double share);

/// A distribution with its parameters in the order that the user types them: normal(mean, sd),
/// lognormal(mean of the logarithm, sd of the logarithm), uniform(low, high), loguniform(low, high)
/// or bernoulli(probability of 1).
struct Distribution {
  enum class Kind { normal, lognormal, uniform, loguniform, bernoulli };

  /// The inverse of the cumulative distribution function, for 0 < share < 1.
  [[nodiscard]] double quantile(double share) const;

  Kind kind;
  double first = 0;
  double second = 0;
};

}  // namespace skerry
