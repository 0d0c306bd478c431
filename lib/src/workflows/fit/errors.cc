#include "workflows/fit/errors.h"

#include "support/distribution.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>

#include <numbers>
#include <numeric>

namespace skerry::workflows {
namespace {

constexpr double least = 1e-100;
/// A number of trials that is the total of a density may fall short of a whole number by this much.
constexpr double trials_round_off = 1e-7;

/// Returns n ln(max(x, least)), and adds the derivative with respect to x to `derivative`.
double times_log(double n, double x, double& derivative) {
  derivative += x > least ? n / x : 0;
  return n == 0 ? 0 : n * std::log(std::max(x, least));
}

/// The rate of arrivals at which one check finds `mean` animals on average.
double load_for(int capacity, double mean) {
  mean = std::min(mean, capacity * (1 - 1e-9));
  if (capacity == 1) return -std::log1p(-mean);
  double load = mean;
  // The mean is concave in the load, so Newton's method rises to the root.
  for (int step = 0; step < 40; ++step) {
    const double open = boost::math::gamma_q(capacity, load);
    const double change =
        (mean - load * boost::math::gamma_q(capacity - 1, load) - capacity * (1 - open)) / open;
    if (!(change > 1e-12 * load)) break;
    load += change;
  }
  return load;
}

/// Returns the probabilities of the counts from 0 to `most` in a trap that fills.
std::vector<double> filling_chances(const ErrorModel& model, double load, double most) {
  std::vector<double> one = {std::exp(-load)};
  for (int k = 1; k < model.capacity && k <= most; ++k) one.push_back(one.back() * load / k);
  if (model.capacity <= most)
    one.push_back(model.capacity == 1 ? -std::expm1(-load)
                                      : boost::math::gamma_p(model.capacity, load));
  std::vector<double> all(static_cast<std::size_t>(most) + 1);
  all[0] = 1;
  for (int check = 0; check < model.checks; ++check) {
    for (std::size_t count = all.size(); count-- > 0;) {
      all[count] *= one[0];
      for (std::size_t k = 1; k <= count && k < one.size(); ++k)
        all[count] += one[k] * all[count - k];
    }
  }
  return all;
}

double log_filling(const ErrorModel& model, double load, double count) {
  return std::log(std::max(filling_chances(model, load, count).back(), least));
}

double load_of(const ErrorModel& model, double mean) {
  return load_for(model.capacity, std::max(mean, least) / model.checks);
}

/// The relative shift for the derivatives of log_filling().
constexpr double filling_shift = 1e-6;

/// The cumulative distribution function: the probability of a count of at most `count`.
double cdf(const ErrorModel& model, const Expectation& expected, double count) {
  const Error error = model.kind;
  const double mean = std::max(mean_of(model, expected), least);
  if (count < 0) return 0;
  if (model.checks > 0) {
    const std::vector<double> chances = filling_chances(model, load_of(model, mean), count);
    return std::reduce(chances.begin(), chances.end());
  }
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

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

double exposure_of(const ErrorModel& model, double mean, double value) {
  if (model.checks == 0) return mean;
  const double load = load_of(model, mean);
  return value -
         (log_filling(model, load * (1 + filling_shift), value) - log_filling(model, load, value)) /
             filling_shift;
}

const char* fault_in(const ErrorModel& model, const Expectation& expected) {
  const Error error = model.kind;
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

bool is_impossible(const ErrorModel& model, const Expectation& expected, double value) {
  const Error error = model.kind;
  if (error == Error::binomial && (value > expected.spread + trials_round_off ||
                                   (expected.value >= 1 && value < expected.spread)))
    return true;
  return error != Error::normal && value > 0 &&
         (error == Error::first_sighting ? expected.rate : expected.value) <= least;
}

double log_density(const ErrorModel& model, const Expectation& expected, double y,
                   Expectation* wanted) {
  const Error error = model.kind;
  const double e = error == Error::normal ? expected.value : std::max(expected.value, 0.0);
  const double s = expected.spread;
  Expectation unwanted;
  Expectation& derivatives = wanted != nullptr ? * wanted = {} : unwanted;
  const auto digamma = [&](double x) { return wanted != nullptr ? boost::math::digamma(x) : 0; };
  if (model.checks > 0) {
    const double own = log_filling(model, load_of(model, e), y);
    if (wanted != nullptr && e > least)
      derivatives.value = (log_filling(model, load_of(model, e * (1 + filling_shift)), y) - own) /
                          (e * filling_shift);
    return own;
  }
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
      derivatives = {-(s + y) / (s + e),
                     digamma(y + s) - digamma(s) - std::log1p(e / s) + (e - y) / (s + e)};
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
      derivatives = {derivatives.value - by_miss,
                     digamma(s + 1) - digamma(s - y + 1) + std::log(std::max(1 - e, least))};
      return sum + log_gamma(s + 1) - log_gamma(y + 1) - log_gamma(s - y + 1);
    }
    case Error::first_sighting:
      derivatives.value = -1;
      return times_log(y, expected.rate, derivatives.rate) - e;
  }
  return NAN;
}

double mean_of(const ErrorModel& model, const Expectation& expected) {
  const Error error = model.kind;
  if (error == Error::presence || error == Error::first_sighting)
    return -std::expm1(-expected.value);
  return error == Error::binomial ? expected.value * expected.spread : expected.value;
}

double stabilised(const ErrorModel& model, const Expectation& expected) {
  const Error error = model.kind;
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

double residual(const ErrorModel& model, const Expectation& expected, double value, double within) {
  const Error error = model.kind;
  if (error == Error::normal) return (value - expected.value) / expected.spread;
  if (error == Error::lognormal)
    return std::log(value / std::max(expected.value, least)) / expected.spread;
  // A first sighting that comes sooner than expected has a positive residual.
  const double share =
      error == Error::first_sighting
          ? std::exp(-expected.value) * (value > 0 ? 1 : within)
          : std::lerp(cdf(model, expected, value - 1), cdf(model, expected, value), within);
  return normal_quantile(std::clamp(share, 1e-15, 1 - 1e-15));
}

double simulate(const ErrorModel& model, const Expectation& expected, RandomStream& stream) {
  const Error error = model.kind;
  const double e = std::max(expected.value, 0.0);
  const auto normal = [&] {
    return expected.spread * boost::random::normal_distribution<double>()(stream);
  };
  if (model.checks > 0) {
    const double load = load_of(model, e);
    double sum = 0;
    for (int check = 0; check < model.checks; ++check)
      sum += std::min<double>(stream.poisson(load), model.capacity);
    return sum;
  }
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
