#include "numerics/particles.h"

#include "support/distribution.h"

#include <boost/sort/spreadsort/integer_sort.hpp>

#include <bit>
#include <numbers>
#include <numeric>

namespace skerry::numerics {
namespace {

/// The multiples of 1/2 plus the roots of these numbers fill the unit cube evenly. The first gives
/// the golden ratio, which is the best in one dimension.
constexpr std::array<double, 16> radicands = {1.25, 2,  3,  7,  11, 13, 19, 21,
                                              23,   29, 31, 41, 43, 47, 53, 57};

/// With a larger mean, and as many independent parts, a count is close enough to a skewed normal.
constexpr double largest_summed_mean = 30;

/// Returns 32 bits whose order is that of the numbers.
std::uint64_t ordered_bits(double number) {
  const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(number));
  return number < 0 ? ~bits : bits | 0x8000'0000U;
}

}  // namespace

Particles::Particles(std::size_t count, std::size_t width, RandomKey random_key)
    : width_(width),
      values_(count * width),
      weights_(count, 1 / static_cast<double>(count)),
      ancestors_(count),
      stream_(random_key, RandomUse::filtering, 0) {}

double Particles::mean(std::size_t column) const {
  // Differences from the first keep the mean of equal numbers exact.
  double sum = 0;
  for (std::size_t i = 0; i < size(); ++i)
    sum += weights_[i] * (values_[i * width_ + column] - values_[column]);
  return values_[column] + sum;
}

std::vector<double> Particles::uniforms() {
  const double root = std::sqrt(radicands.at(dimension_ % radicands.size()));
  const std::size_t round = 1 + dimension_++ / radicands.size();
  const double stride = std::fmod((root + 0.5) * static_cast<double>(round), 1);
  std::vector<double> numbers(size());
  double next = stream_.uniform();
  for (double& number : numbers) {
    number = std::clamp(next, 1e-15, 1 - 1e-15);
    next += next + stride < 1 ? stride : stride - 1;
  }
  return numbers;
}

double Particles::weigh(std::span<const double> log_likelihoods) {
  double top = -HUGE_VAL;
  for (std::size_t i = 0; i < size(); ++i)
    top = weights_[i] > 0 ? std::max(top, log_likelihoods[i]) : top;
  if (!std::isfinite(top)) return -HUGE_VAL;
  double sum = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    if (weights_[i] > 0) sum += weights_[i] *= std::exp(log_likelihoods[i] - top);
  }
  for (double& own : weights_) own /= sum;
  is_weighted_ = true;
  return top + std::log(sum);
}

void Particles::rearrange(std::span<const std::size_t> order) {
  std::vector<double> values(values_.size());
  std::vector<double> weights(size());
  std::vector<std::uint32_t> ancestors(size());
  for (std::size_t i = 0; i < size(); ++i) {
    std::copy_n(&values_[order[i] * width_], width_, &values[i * width_]);
    weights[i] = weights_[order[i]];
    ancestors[i] = ancestors_[order[i]];
  }
  values_ = std::move(values);
  weights_ = std::move(weights);
  ancestors_ = std::move(ancestors);
}

void Particles::sort_by(std::span<const std::size_t> columns) {
  // The order only lowers the variance, so it need not be exact. A key holds the first and the last
  // column as floats, which a radix sort takes several times as fast as comparisons would.
  std::vector<std::pair<std::uint64_t, std::size_t>> keys(size());
  for (std::size_t i = 0; i < size(); ++i)
    keys[i] = {ordered_bits(values_[i * width_ + columns.front()]) << 32U |
                   ordered_bits(values_[i * width_ + columns.back()]),
               i};
  boost::sort::spreadsort::integer_sort(
      keys.begin(), keys.end(), [](const auto& key, unsigned shift) { return key.first >> shift; });
  std::vector<std::size_t> order(size());
  for (std::size_t i = 0; i < size(); ++i) order[i] = keys[i].second;
  rearrange(order);
  dimension_ = 0;
}

std::vector<std::size_t> Particles::drawn_evenly(std::size_t count, double offset) const {
  std::vector<std::size_t> drawn(count);
  std::size_t i = 0;
  double passed = weights_[0];
  for (std::size_t k = 0; k < count; ++k) {
    const double mark =
        (static_cast<double>(k) + offset) / static_cast<double>(count) * (1 - 1e-12);
    while (passed < mark && i + 1 < size()) passed += weights_[++i];
    drawn[k] = i;
  }
  return drawn;
}

void Particles::resample() {
  if (!is_weighted_) return;
  rearrange(drawn_evenly(size(), stream_.uniform()));
  std::ranges::fill(weights_, 1 / static_cast<double>(size()));
  is_weighted_ = false;
}

void Particles::remember() {
  generations_.push_back({values_, ancestors_});
  std::iota(ancestors_.begin(), ancestors_.end(), 0);
}

std::vector<std::size_t> Particles::draw_ancestors(std::size_t count, RandomStream& stream) const {
  std::vector<std::size_t> drawn = drawn_evenly(count, stream.uniform());
  for (std::size_t& particle : drawn) particle = ancestors_[particle];
  // In a random order, any few of them are a fair sample too.
  for (std::size_t k = count; k > 1; --k) std::swap(drawn[k - 1], drawn[stream() % k]);
  return drawn;
}

FocusedNormal::FocusedNormal(std::span<const double> numbers,
                             std::span<const double> log_likelihoods) {
  constexpr double widening = 1.3;
  constexpr double narrowest = 0.1;
  const double top = std::ranges::max(log_likelihoods);
  if (!std::isfinite(top)) return;
  std::array<double, 3> moments = {};
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const double weight = std::exp(log_likelihoods[i] - top);
    moments = {moments[0] + weight, moments[1] + weight * numbers[i],
               moments[2] + weight * numbers[i] * numbers[i]};
  }
  mean_ = moments[1] / moments[0];
  // The fewer numbers carry the weight, the less surely they show where it lies.
  const double unsure = (narrowest + std::abs(mean_) / 4) / moments[0];
  deviation_ = widening *
               std::sqrt(std::max(moments[2] / moments[0] - mean_ * mean_, 0.0) + unsure * unsure);
}

bool FocusedNormal::is_useful() const { return deviation_ < 0.6 || std::abs(mean_) > 1.5; }

std::array<double, 2> FocusedNormal::draw(double share) const {
  constexpr double guard = 0.15;
  const auto inside = [](double own) { return std::clamp(own, 1e-15, 1 - 1e-15); };
  const double z =
      share < guard ? normal_quantile(inside(share / guard))
                    : mean_ + deviation_ * normal_quantile(inside((share - guard) / (1 - guard)));
  const double own = (z - mean_) / deviation_;
  return {inside(std::erfc(-z / std::numbers::sqrt2) / 2),
          -std::log(guard + (1 - guard) * std::exp((z * z - own * own) / 2) / deviation_)};
}

double count_quantile(double mean, double excess, double share) {
  if (!(mean > 0)) return 0;
  if (mean > largest_summed_mean * std::max(1 + excess, 1.0) || mean > 1e6) {
    // The Cornish–Fisher expansion. Rounding adds 1/12 to the variance.
    const double z = normal_quantile(share);
    const double deviation = std::sqrt(mean * (1 + excess) - 1.0 / 12);
    return std::max(std::round(mean + deviation * z + (1 + 2 * excess) * (z * z - 1) / 6), 0.0);
  }
  double chance = std::exp(-mean * (std::abs(excess) > 1e-12 ? std::log1p(excess) / excess : 1));
  double count = 0;
  for (double sum = chance; sum < share && chance > 1e-300; sum += chance) {
    chance *= (mean + count * excess) / ((count + 1) * (1 + excess));
    count += chance > 0 ? 1 : 0;
  }
  return count;
}

double binomial_quantile(double trials, double chance, double share) {
  if (chance > 0.5) return trials - binomial_quantile(trials, 1 - chance, 1 - share);
  return std::min(count_quantile(trials * chance, -chance, share), trials);
}

}  // namespace skerry::numerics
