#include "numerics/diagnostics.h"

#include "support/distribution.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

namespace skerry::numerics {
namespace {

/// Replaces each value by the normal quantile of its rank. Tied values get their mean rank.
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

/// The within-chain and pooled variances of chains of equal length, stored one after another.
class Variances {
 public:
  Variances(std::vector<double> values, std::size_t length)
      : values_(std::move(values)), length_(length) {
    const auto n = static_cast<double>(length);
    const auto chains = static_cast<double>(values_.size()) / n;
    const double mean = std::accumulate(values_.begin(), values_.end(), 0.0) / (n * chains);
    double between = 0;
    for (std::size_t first = 0; first < values_.size(); first += length) {
      const auto chain = std::span(values_).subspan(first, length);
      const double own = std::accumulate(chain.begin(), chain.end(), 0.0) / n;
      between += (own - mean) * (own - mean) / (chains - 1);
      for (double& value : chain) value -= own;
    }
    within_ = autocovariance(0) * n / (n - 1);
    pooled_ = autocovariance(0) + between;
  }

  [[nodiscard]] double r_hat() const { return varies() ? std::sqrt(pooled_ / within_) : HUGE_VAL; }

  /// Uses Geyer's initial monotone sequence: the sums of successive pairs of autocorrelations are
  /// made non-increasing, and added up for as long as they are positive.
  [[nodiscard]] double effective_size() const {
    if (!varies()) return 1;
    const auto correlation = [&](std::size_t lag) {
      return lag == 0 ? 1 : 1 - (within_ - autocovariance(lag)) / pooled_;
    };
    double time = -1;
    double least = HUGE_VAL;
    std::size_t lag = 0;
    double pair = correlation(0) + correlation(1);
    for (; lag + 5 < length_ && pair > 0; pair = correlation(lag) + correlation(lag + 1)) {
      least = std::min(least, pair);
      time += 2 * least;
      lag += 2;
    }
    // Adding the next even lag reduces the variance of the estimate for antithetic chains.
    time += pair >= 0 ? correlation(lag) : std::max(correlation(lag), 0.0);
    const auto draws = static_cast<double>(values_.size());
    return draws / std::max(time, 1 / std::log10(draws));
  }

 private:
  [[nodiscard]] bool varies() const { return within_ > 1e-20; }

  /// Averaged over the chains.
  [[nodiscard]] double autocovariance(std::size_t lag) const {
    double sum = 0;
    for (auto chain = values_.begin(); chain != values_.end();
         chain += static_cast<std::ptrdiff_t>(length_))
      sum = std::inner_product(chain + static_cast<std::ptrdiff_t>(lag),
                               chain + static_cast<std::ptrdiff_t>(length_), chain, sum);
    return sum / static_cast<double>(values_.size());
  }

  std::vector<double> values_;
  std::size_t length_;
  double within_ = 0;
  double pooled_ = 0;
};

}  // namespace

double quantile_of(std::span<const double> sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   place - static_cast<double>(below));
}

Mixing mixing_of(std::span<const double> draws, std::size_t chains) {
  const std::size_t length = draws.size() / chains;
  if (length < 6) return {1, 1, HUGE_VAL};
  // Each chain is split in two. One of odd length loses its middle draw.
  const std::size_t half = length / 2;
  const auto halves = [&](auto of) {
    std::vector<double> values;
    for (std::size_t k = 0; k < length * chains; ++k) {
      if (k % length < half || k % length >= length - half) values.push_back(of(draws[k]));
    }
    return values;
  };
  std::vector<double> sorted(draws.begin(), draws.end());
  std::ranges::sort(sorted);
  const auto size_of_quantile = [&](double share) {
    const double quantile = quantile_of(sorted, share);
    return Variances(halves([&](double value) { return value <= quantile ? 1.0 : 0.0; }), half)
        .effective_size();
  };
  const double median = quantile_of(sorted, 0.5);
  const Variances ranks(normal_scores(halves(std::identity())), half);
  const Variances folded(
      normal_scores(halves([&](double value) { return std::abs(value - median); })), half);
  return {ranks.effective_size(), std::min(size_of_quantile(0.05), size_of_quantile(0.95)),
          std::max(ranks.r_hat(), folded.r_hat())};
}

}  // namespace skerry::numerics
