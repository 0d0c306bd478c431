#include "workflows/fit/site_effects.h"

#include <boost/math/special_functions/digamma.hpp>
#include <boost/random/gamma_distribution.hpp>

namespace skerry::workflows {
namespace {

/// A smaller variation changes no result, and its logarithms of Γ would cancel.
constexpr double least_variation = 1e-3;

}  // namespace

/// The logarithm of the mean of e^count exp((1 - e) exposure) over the effect e.
double SiteEffect::log_factor() const {
  if (shape_ == 0) return 0;
  return log_gamma(shape_ + count_) - log_gamma(shape_) - count_ * std::log(shape_ + exposure_) -
         shape_ * std::log1p(exposure_ / shape_) + exposure_;
}

double SiteEffect::observe(const ErrorModel& model, const Expectation& expected, double value) {
  const double before = log_factor();
  shape_ = std::abs(expected.spread) > least_variation ? std::pow(expected.spread, -2) : 0;
  count_ += value;
  exposure_ += std::max(exposure_of(model, expected.value, value), 0.0);
  return log_factor() - before;
}

double SiteEffect::draw(RandomStream& stream) const {
  if (shape_ == 0) return 1;
  return boost::random::gamma_distribution<double>(shape_ + count_)(stream) / (shape_ + exposure_);
}

double SiteEffect::by_variation() const {
  if (shape_ == 0) return 0;
  const double by_shape = boost::math::digamma(shape_ + count_) - boost::math::digamma(shape_) -
                          std::log1p(exposure_ / shape_) + 1 - mean();
  return -2 * std::pow(shape_, 1.5) * by_shape;
}

}  // namespace skerry::workflows
