// What the two samplers share. They work in the priors' open coordinates.
#pragma once

#include "numerics/sampler.h"
#include "support/random.h"

namespace skerry::numerics {

/// -infinity where the target has none, and NaN where its run fails. `slopes` may be null.
double unconstrained_log_density(const Target& target, const Vector& point, Vector* derivatives);

/// A guess at the posterior's middle and shape.
struct Gaussian {
  Vector mean;
  Matrix root;  ///< lower triangular; the covariance is root root'

  /// Towards the moments of weighted points, as far as their effective number warrants.
  void adapt(const std::vector<Vector>& points, const Numbers& weights, double effective);
};

/// ln(exp(a) + exp(b))
inline double log_sum(double a, double b) {
  return a == -HUGE_VAL ? b : std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

Vector normal_vector(Eigen::Index size, RandomStream& stream);

/// Several chains, which can be made longer.
class Chains {
 public:
  Chains() = default;
  Chains(const Chains&) = delete;
  Chains& operator=(const Chains&) = delete;
  virtual ~Chains() = default;

  /// Until each has at least so many points.
  virtual void extend_to(std::size_t length) = 0;

  std::vector<std::vector<Vector>> points;  ///< [chain]
  std::size_t divergences = 0;
  std::size_t saturated = 0;    ///< paths that were cut short at the greatest depth of their tree
  std::size_t failed_runs = 0;  ///< proposals that could not be run, and so were refused
};

/// Several bells that follow a bent or a lopsided posterior, and one over the whole of it.
struct Proposal {
  Gaussian whole;
  std::vector<Gaussian> parts = {};
  Numbers shares = {};  ///< [part]
};

/// Adapts the proposal, and leaves a start for each chain. Returns the share of its points that
/// counts.
double shape(const Target& target, Proposal& proposal, std::vector<Vector>& starts,
             std::uint64_t seed, tasks::TaskRunner& runner);

/// `target` and `crew` must outlive the chains.
std::unique_ptr<Chains> independence_chains(const Target& target, Proposal proposal,
                                            std::vector<Vector> starts, std::size_t thinning,
                                            std::uint64_t seed, tasks::TaskRunner& runner);

/// They are warmed up, with steps that aim at this rate of acceptance.
std::unique_ptr<Chains> nuts_chains(const Target& target, Gaussian gaussian,
                                    std::vector<Vector> starts, double acceptance,
                                    std::uint64_t seed, tasks::TaskRunner& runner);

}  // namespace skerry::numerics
