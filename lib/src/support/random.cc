#include "support/random.h"

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

namespace skerry {
namespace {

/// Above this variance, counts are drawn from a normal distribution. Their true skewness is then of
/// the order of 0.001 or less.
constexpr double normal_variance = 1e6;

/// With more trials than this, 1 - chance lacks the precision that the binomial samplers need, so a
/// Poisson approximation is used.
constexpr double most_trials = 1e12;

double nearly_normal(RandomStream& stream, double mean, double variance) {
  return std::round(mean + std::sqrt(variance) * boost::random::normal_distribution<>()(stream));
}

}  // namespace

void RandomStream::refill() {
  block_ = r123::Philox4x64()(counter_, key_);
  ++counter_[0];
  used_ = 0;
}

double RandomStream::binomial(double trials, double chance) {
  if (!(chance > 0) || trials == 0) return 0;
  if (chance >= 1) return trials;
  if (trials == 1) return uniform() < chance ? 1 : 0;
  if (const double variance = trials * chance * (1 - chance); variance > normal_variance)
    return nearly_normal(*this, trials * chance, variance);
  if (trials > most_trials)
    return chance < 0.5 ? poisson(trials * chance) : trials - poisson(trials * (1 - chance));
  return static_cast<double>(boost::random::binomial_distribution<std::int64_t>(
      static_cast<std::int64_t>(trials), chance)(*this));
}

double RandomStream::poisson(double mean) {
  if (!(mean > 0)) return 0;
  if (mean > normal_variance) return nearly_normal(*this, mean, mean);
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(*this));
}

double RandomStream::yule(double parents, double exposure) {
  if (parents == 0 || !(exposure > 0)) return 0;
  const double each = std::expm1(exposure);
  if (const double variance = parents * each * (1 + each);
      variance > normal_variance && parents > normal_variance)
    return nearly_normal(*this, parents * each, variance);
  return poisson(each * boost::random::gamma_distribution<>(parents)(*this));
}

double RandomStream::rounded(double value) {
  const double draw = uniform();
  const double nearest = std::round(value);
  return std::abs(value - nearest) <= 1e-9 * value ? nearest : std::floor(value + draw);
}

}  // namespace skerry
