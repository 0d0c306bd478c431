// What the independence sampler and the no-U-turn sampler (NUTS) share. Both work in the priors'
// unconstrained coordinates.
#pragma once

#include "numerics/sampler.h"
#include "support/random.h"

namespace skerry::numerics {

/// The log-posterior at `point`, with the log-Jacobian of the coordinates. It is -infinity where
/// the posterior is 0, and NaN where the run fails. `derivatives` gets the gradient, unless null.
double unconstrained_log_density(const Target& target, const Vector& point, Vector* derivatives);

/// A Gaussian approximation to the posterior, or to a part of it.
struct Gaussian {
  Vector mean;
  Matrix root;  ///< the lower Cholesky factor of the covariance

  /// Moves the mean and covariance towards those of the weighted points, by the fraction
  /// n / (n + dimension), where n is the `effective` sample size. The weights must sum to 1.
  void adapt(const std::vector<Vector>& points, const Numbers& weights, double effective);
};

/// ln(exp(a) + exp(b))
inline double log_sum(double a, double b) {
  return a == -HUGE_VAL ? b : std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

Vector normal_vector(Eigen::Index size, RandomStream& stream);

/// Several Markov chains, which can be extended.
class Chains {
 public:
  Chains() = default;
  Chains(const Chains&) = delete;
  Chains& operator=(const Chains&) = delete;
  virtual ~Chains() = default;

  /// Runs the chains until each has at least `length` points.
  virtual void extend_to(std::size_t length) = 0;

  std::vector<std::vector<Vector>> points;  ///< [chain]
  std::size_t divergences = 0;
  std::size_t saturated = 0;    ///< trajectories that were cut short at the maximum tree depth
  std::size_t failed_runs = 0;  ///< proposals that were rejected because their run failed
};

/// The independence sampler's proposal: a mixture whose components (`parts`) follow a curved or
/// skewed posterior, and one more component (`whole`) that covers all of it.
struct Proposal {
  Gaussian whole;
  std::vector<Gaussian> parts = {};
  Numbers shares = {};  ///< [part] the mixture weights
};

/// How long adapt_proposal() works.
struct Adaptation {
  std::size_t points;  ///< in each round
  std::size_t rounds;
  double efficiency;  ///< at which it stops early
};

/// Fits the proposal to the posterior by adaptive importance sampling, and writes a start for each
/// chain. Returns the efficiency: the effective sample size divided by the number of points.
double adapt_proposal(const Target& target, const Adaptation& effort, Proposal& proposal,
                      std::vector<Vector>& starts, std::uint64_t seed, tasks::TaskRunner& runner);

/// `target` and `runner` must outlive the chains.
std::unique_ptr<Chains> independence_chains(const Target& target, Proposal proposal,
                                            std::vector<Vector> starts, std::size_t thinning,
                                            std::uint64_t seed, tasks::TaskRunner& runner);

/// Returns NUTS chains after their warm-up, which tunes the step size to the rate `acceptance`.
std::unique_ptr<Chains> nuts_chains(const Target& target, Gaussian gaussian,
                                    std::vector<Vector> starts, double acceptance,
                                    std::uint64_t seed, tasks::TaskRunner& runner);

}  // namespace skerry::numerics
