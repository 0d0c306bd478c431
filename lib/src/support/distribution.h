#pragma once

namespace skerry {

/// As the user types it: normal(mean, sd), lognormal(mean of the logarithm, its sd), uniform(low,
/// high), loguniform(low, high) or bernoulli(chance of 1).
struct Distribution {
  enum class Kind { normal, lognormal, uniform, loguniform, bernoulli };

  /// For a share strictly between 0 and 1.
  [[nodiscard]] double quantile(double share) const;

  Kind kind;
  double first = 0;
  double second = 0;
};

}  // namespace skerry
