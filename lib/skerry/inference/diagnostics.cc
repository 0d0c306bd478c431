#include <skerry/inference/diagnostics.h>

#include <boost/math/distributions/normal.hpp>

#include <algorithm>
#include <numeric>
#include <vector>

namespace skerry::inference {
namespace {

/// Equal values share their rank.
std::vector<double> normal_scores(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  std::vector<double> scores;
  for (const double value : values) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    const double rank = static_cast<double>(first - sorted.begin() + last - sorted.begin() + 1) / 2;
    scores.push_back(normal_quantile((rank - 0.375) / (static_cast<double>(values.size()) + 0.25)));
  }
  return scores;
}

Mixing mixing_of_halves(std::vector<double> values, std::size_t length) {
  const std::size_t halves = values.size() / length;
  const auto n = static_cast<double>(length);
  const auto m = static_cast<double>(halves);
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / (n * m);
  double between = 0;
  for (std::size_t h = 0; h < halves; ++h) {
    const auto half = std::span(values).subspan(h * length, length);
    const double own = std::accumulate(half.begin(), half.end(), 0.0) / n;
    between += (own - mean) * (own - mean) / (m - 1);
    for (double& value : half) value -= own;
  }
  const auto covariance = [&](std::size_t lag) {
    double sum = 0;
    for (std::size_t k = 0; k < values.size(); ++k)
      sum += k % length >= lag ? values[k] * values[k - lag] : 0;
    return sum / (m * (n - 1));
  };
  const double within = covariance(0);
  if (!(within > 1e-20)) return {1, HUGE_VAL};
  const double variance = within * (n - 1) / n + between;
  // Geyer's sum, of pairs of lags for as long as they are positive and falling.
  double time = -1;
  double pair = HUGE_VAL;
  for (std::size_t lag = 0; lag + 1 < std::min<std::size_t>(length, 2000); lag += 2) {
    pair = std::min(pair, 2 - (2 * within - covariance(lag) - covariance(lag + 1)) / variance);
    if (pair <= 0) break;
    time += 2 * pair;
  }
  return {n * m / std::max(time, 1 / std::log10(n * m)), std::sqrt(variance / within)};
}

}  // namespace

double normal_quantile(double share) { return boost::math::quantile(boost::math::normal(), share); }

double quantile_of(std::span<const double> sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   place - static_cast<double>(below));
}

Mixing mixing_of(std::span<const double> draws, std::size_t chains) {
  const std::size_t length = draws.size() / chains;
  if (length < 4) return {1, HUGE_VAL};
  std::vector<double> values;
  for (std::size_t k = 0; k < length * chains; ++k) {
    if (k % length < length / 2 * 2) values.push_back(draws[k]);
  }
  Mixing mixing = mixing_of_halves(normal_scores(values), length / 2);
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  for (double& value : values) value = std::abs(value - quantile_of(sorted, 0.5));
  mixing.r_hat = std::max(mixing.r_hat, mixing_of_halves(normal_scores(values), length / 2).r_hat);
  return mixing;
}

}  // namespace skerry::inference
