// The most probable values, each on its prior's own scale, and what the curvature there says.
#pragma once

#include "numerics/minimise.h"
#include "tasks/task_runner.h"

namespace skerry::numerics {

/// The negative logarithm of the posterior, or of the likelihood alone, in the priors' coordinates
/// for searching. The target must outlive it.
class NegativeLogPosterior {
 public:
  NegativeLogPosterior(const Target& target, bool has_priors);
  double operator()(const Vector& point, Vector* derivatives) const;

  [[nodiscard]] Vector point_of(const Vector& values) const;
  [[nodiscard]] Vector values_at(const Vector& point) const;

  Vector low;
  Vector high;

 private:
  const Target& target_;
  bool has_priors_;
};

struct Peak {
  Vector values;
  double log_posterior;
};

/// Its log_posterior is -infinity if the start cannot be run.
Peak climb_from(const Target& target, const Vector& values);

/// One for each start that could be run, the highest first. The first start is the guess, and the
/// others are the best of a sample from the priors.
std::vector<Peak> climb(const Target& target, std::size_t starts, std::uint64_t seed,
                        tasks::TaskRunner& runner);

struct Mode {
  Vector values;
  double log_posterior = 0;
  /// By the curvature, but never wider than the priors. It holds those on a bound fixed.
  Matrix covariance;
  Vector scales;  ///< each one's standard error, or its distance from its bound that costs as much
  double gain_left = 0;  ///< in log_posterior, by Newton's method; NaN if that cannot be found
  /// The posterior is closer to a Gaussian in the values than in the search's coordinates.
  bool is_linear = false;
  std::vector<bool> is_on_bound;
  std::vector<bool> is_uninformed;  ///< the data hardly narrow its prior
  std::vector<std::vector<std::size_t>>
      inseparable;  ///< sets of which the data fix only a combination
};

/// Newton's method, from close by.
Mode refine_mode(const Target& target, const Vector& values, tasks::TaskRunner& runner);

/// `highest`, and then a few other peaks that are apart from it and could hold some of the
/// posterior.
std::vector<Mode> separate_modes(const Target& target, const Mode& highest,
                                 std::span<const Peak> peaks, tasks::TaskRunner& runner);

struct Profile {
  std::vector<std::array<double, 2>> points;  ///< a value, and the best log-likelihood with it
  /// Where that has fallen by 1.92, for 95%; NaN if it does not within the prior's range.
  std::array<double, 2> interval;
  bool has_converged = true;  ///< or else the interval may be too narrow
};

std::vector<Profile> profile(const Target& target, const Mode& mode,
                             const std::vector<std::size_t>& unknowns, tasks::TaskRunner& runner);

}  // namespace skerry::numerics
