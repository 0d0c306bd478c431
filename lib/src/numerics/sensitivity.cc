#include "numerics/sensitivity.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <span>

namespace skerry::numerics {
namespace {

/// One sample's outputs: at the point A, at B, and for each axis at A with that axis taken from B.
using Outputs = std::span<const double>;

/// Returns the first-order indices of all the axes, followed by their total-order indices.
std::vector<double> estimate(const std::vector<Outputs>& samples, std::size_t axes) {
  const auto n = static_cast<double>(samples.size());
  double mean = 0;
  for (const Outputs f : samples) mean += (f[0] + f[1]) / (2 * n);
  double variance = 0;
  for (const Outputs f : samples)
    variance += (std::pow(f[0] - mean, 2) + std::pow(f[1] - mean, 2)) / (2 * n);
  std::vector<double> indices(2 * axes, variance > 1e-20 * mean * mean ? 0 : NAN);
  for (const Outputs f : samples) {
    for (std::size_t a = 0; a < axes; ++a) {
      const double change = f[a + 2] - f[0];
      indices[a] += (f[1] - mean) * change / (n * variance);
      indices[axes + a] += change * change / (2 * n * variance);
    }
  }
  return indices;
}

}  // namespace

std::vector<SobolIndices> sobol_indices(const std::vector<double>& outputs, std::size_t axes,
                                        std::uint64_t seed) {
  constexpr std::size_t resamplings = 400;
  std::vector<Outputs> samples;
  for (Outputs rest = outputs; !rest.empty(); rest = rest.subspan(axes + 2)) {
    if (std::ranges::all_of(rest.first(axes + 2), [](double f) { return std::isfinite(f); }))
      samples.push_back(rest.first(axes + 2));
  }
  const std::vector<double> best = estimate(samples, axes);
  std::vector<std::vector<double>> spread(best.size());
  std::mt19937_64 random(seed);
  for (std::size_t r = 0; r < resamplings; ++r) {
    std::vector<Outputs> drawn(samples.size());
    for (Outputs& sample : drawn) sample = samples[random() % samples.size()];
    const std::vector<double> indices = estimate(drawn, axes);
    for (std::size_t k = 0; k < indices.size(); ++k) {
      if (!std::isnan(indices[k])) spread[k].push_back(indices[k]);
    }
  }
  const auto with_interval = [&](std::size_t k) {
    std::vector<double>& values = spread[k];
    if (values.empty()) return Estimate{NAN, NAN, NAN};
    std::ranges::sort(values);
    return Estimate{best[k], values[values.size() / 40],
                    values[values.size() - 1 - values.size() / 40]};
  };
  std::vector<SobolIndices> result;
  for (std::size_t a = 0; a < axes; ++a)
    result.push_back({with_interval(a), with_interval(axes + a)});
  return result;
}

}  // namespace skerry::numerics
