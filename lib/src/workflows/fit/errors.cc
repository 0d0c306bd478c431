#include "workflows/fit/errors.h"

#include "numerics/diagnostics.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>

#include <numbers>

namespace skerry::workflows {
namespace {

constexpr double least = 1e-100;
/// A number of trials that is the total of a density may fall short of a whole number by this much.
constexpr double trials_round_off = 1e-7;

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);  // lgamma() writes to a global, so it is not thread-safe
}

/// Returns n ln(max(x, least)), and adds the derivative with respect to x to `derivative`.
double times_log(double n, double x, double& derivative) {
  derivative += x > least ? n / x : 0;
  return n == 0 ? 0 : n * std::log(std::max(x, least));
}

/// The cumulative distribution function: the probability of a count of at most `count`.
double cdf(Error error, const Expectation& expected, double count) {
  const double mean = std::max(mean_of(error, expected), least);
  if (count < 0) return 0;
  if (error == Error::poisson)
    return count > 1e8 ? 0.5 * std::erfc((mean - count) / std::sqrt(2 * mean))
                       : boost::math::gamma_q(count + 1, mean);
  if (error == Error::negative_binomial)
    return boost::math::ibeta(expected.spread, count + 1,
                              expected.spread / (expected.spread + mean));
  if (error == Error::binomial)
    return count >= expected.spread ? 1
                                    : boost::math::ibetac(count + 1, expected.spread - count,
                                                          std::clamp(expected.value, 0.0, 1.0));
  return count >= 1 ? 1 : 1 - mean;
}

}  // namespace

const char* fault_in(Error error, const Expectation& expected) {
  if (!std::isfinite(expected.value) || !std::isfinite(expected.spread))
    return "Expected or the error's argument is no finite number";
  if (error != Error::normal && expected.value < -1e-9) return "Expected is negative";
  if (error == Error::binomial && expected.value > 1 + 1e-12)
    return "Expected is a chance here, and is above 1";
  if (error == Error::binomial && expected.spread < 0) return "the number of trials is negative";
  const bool has_scale =
      error == Error::normal || error == Error::lognormal || error == Error::negative_binomial;
  return has_scale && !(expected.spread > 0) ? "the error's argument is not above 0" : nullptr;
}

bool is_impossible(Error error, const Expectation& expected, double value) {
  if (error == Error::binomial && (value > expected.spread + trials_round_off ||
                                   (expected.value >= 1 && value < expected.spread)))
    return true;
  return error != Error::normal && value > 0 &&
         (error == Error::first_sighting ? expected.rate : expected.value) <= least;
}

double log_density(Error error, const Expectation& expected, double y, Expectation& derivatives) {
  const double e = error == Error::normal ? expected.value : std::max(expected.value, 0.0);
  const double s = expected.spread;
  derivatives = {};
  switch (error) {
    case Error::poisson:
      derivatives.value = -1;
      return times_log(y, e, derivatives.value) - e - log_gamma(y + 1);
    case Error::normal:
    case Error::lognormal: {
      double by_mean = error == Error::normal ? 1 : 0;
      const double score =
          (error == Error::normal ? y - e : std::log(y) - times_log(1, e, by_mean)) / s;
      derivatives = {score / s * by_mean, (score * score - 1) / s};
      return -score * score / 2 -
             std::log(s * std::sqrt(2 * std::numbers::pi) * (error == Error::normal ? 1 : y));
    }
    case Error::negative_binomial:
      if (s > 1e5) {  // by Stirling's series, since the logarithms of Γ would cancel
        derivatives = {-(s + y) / (s + e),
                       std::log1p((y - e) / (s + e)) + y / (2 * s * (s + y)) + (e - y) / (s + e)};
        return (s + y - 0.5) * std::log1p(y / s) - y - y / (12 * s * (s + y)) - log_gamma(y + 1) -
               (s + y) * std::log1p(e / s) + times_log(y, e, derivatives.value);
      }
      derivatives = {-(s + y) / (s + e), boost::math::digamma(y + s) - boost::math::digamma(s) -
                                             std::log1p(e / s) + (e - y) / (s + e)};
      return log_gamma(y + s) - log_gamma(s) - log_gamma(y + 1) - s * std::log1p(e / s) +
             times_log(y, e, derivatives.value) - y * std::log(s + e);
    case Error::presence: {
      double by_chance = 0;
      const double seen = times_log(1, -std::expm1(-e), by_chance);
      derivatives.value = y > 0 ? by_chance * std::exp(-e) : -1;
      return y > 0 ? seen : -e;
    }
    case Error::binomial: {
      if (y > s + trials_round_off) return std::log(least) * (1 + y - s);
      double by_miss = 0;
      const double sum = times_log(y, e, derivatives.value) + times_log(s - y, 1 - e, by_miss);
      derivatives = {derivatives.value - by_miss, boost::math::digamma(s + 1) -
                                                      boost::math::digamma(s - y + 1) +
                                                      std::log(std::max(1 - e, least))};
      return sum + log_gamma(s + 1) - log_gamma(y + 1) - log_gamma(s - y + 1);
    }
    case Error::first_sighting:
      derivatives.value = -1;
      return times_log(y, expected.rate, derivatives.rate) - e;
  }
  return NAN;
}

double mean_of(Error error, const Expectation& expected) {
  if (error == Error::presence || error == Error::first_sighting)
    return -std::expm1(-expected.value);
  return error == Error::binomial ? expected.value * expected.spread : expected.value;
}

double stabilised(Error error, const Expectation& expected) {
  const double e = std::max(expected.value, least);
  const double s = expected.spread;
  switch (error) {
    case Error::normal:
      return expected.value / s;
    case Error::lognormal:
      return std::log(e) / s;
    case Error::negative_binomial:
      return 2 * std::sqrt(s) * std::asinh(std::sqrt(e / s));
    case Error::presence:
      return 2 * std::asin(std::sqrt(-std::expm1(-e)));
    case Error::binomial:
      return 2 * std::sqrt(s) * std::asin(std::sqrt(std::min(e, 1.0)));
    default:
      return 2 * std::sqrt(e);
  }
}

double residual(Error error, const Expectation& expected, double value) {
  if (error == Error::normal) return (value - expected.value) / expected.spread;
  if (error == Error::lognormal)
    return std::log(value / std::max(expected.value, least)) / expected.spread;
  // A first sighting that comes sooner than expected has a positive residual.
  const double share = error == Error::first_sighting
                           ? std::exp(-expected.value) / (value > 0 ? 1 : 2)
                           : (cdf(error, expected, value - 1) + cdf(error, expected, value)) / 2;
  return numerics::normal_quantile(std::clamp(share, 1e-15, 1 - 1e-15));
}

double simulate(Error error, const Expectation& expected, RandomStream& stream) {
  const double e = std::max(expected.value, 0.0);
  const auto normal = [&] {
    return expected.spread * boost::random::normal_distribution<double>()(stream);
  };
  switch (error) {
    case Error::poisson:
      return stream.poisson(e);
    case Error::normal:
      return expected.value + normal();
    case Error::lognormal:
      return e * std::exp(normal());
    case Error::negative_binomial:
      return stream.poisson(e * boost::random::gamma_distribution<double>(expected.spread)(stream) /
                            expected.spread);
    case Error::binomial:
      return stream.binomial(std::round(expected.spread), std::min(e, 1.0));
    default:
      return stream.exponential() < e ? 1 : 0;
  }
}

}  // namespace skerry::workflows
