// The posterior mode on each prior's own scale (see prior.h), the standard errors from the
// curvature there, and profile likelihoods.
#pragma once

#include "numerics/minimise.h"
#include "tasks/task_runner.h"

namespace skerry::numerics {

/// The negative log-posterior, or without `has_priors` the negative log-likelihood, as a function
/// of the priors' search coordinates. The target must outlive this object.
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

/// Finds a local maximum from `values`. Its log_posterior is -infinity if the start cannot be run.
Peak climb_from(const Target& target, const Vector& values);

/// Multi-start search. Returns a peak for each start that could be run, the highest first. The
/// first start is the guess, and the others are the best points of a sample from the priors.
std::vector<Peak> climb(const Target& target, std::size_t starts, std::uint64_t seed,
                        tasks::TaskRunner& runner);

struct Mode {
  Vector values;
  double log_posterior = 0;
  /// The inverse Hessian, capped at the priors' widths. Unknowns on a bound are held fixed.
  Matrix covariance;
  /// Each unknown's standard error. For an unknown on a bound, this is the distance from the bound
  /// over which the log-posterior falls by a similar amount.
  Vector scales;
  double gain_left = 0;  ///< the rise in log_posterior that a Newton step predicts; NaN if unknown
  /// Whether the posterior is more nearly Gaussian in the values than in the search coordinates.
  bool is_linear = false;
  std::vector<bool> is_on_bound;
  std::vector<bool> is_uninformed;  ///< the data hardly narrow its prior
  /// Non-identifiable sets: the data determine only a combination of the unknowns in each.
  std::vector<std::vector<std::size_t>> inseparable;
};

/// Refines a point near a mode by Newton's method, and measures the curvature there.
Mode refine_mode(const Target& target, const Vector& values, tasks::TaskRunner& runner);

/// Returns `highest`, followed by a few other modes that are well separated and are high enough to
/// hold some of the posterior mass.
std::vector<Mode> separate_modes(const Target& target, const Mode& highest,
                                 std::span<const Peak> peaks, tasks::TaskRunner& runner);

struct Profile {
  std::vector<std::array<double, 2>> points;  ///< pairs of a value and its profile log-likelihood
  /// The 95% interval, at whose ends the profile is 1.92 below its maximum. An end is NaN if the
  /// profile does not fall so far within the prior's range.
  std::array<double, 2> interval;
  bool has_converged = true;  ///< if false, the interval may be too narrow
};

std::vector<Profile> profile(const Target& target, const Mode& mode,
                             const std::vector<std::size_t>& unknowns, tasks::TaskRunner& runner);

}  // namespace skerry::numerics
