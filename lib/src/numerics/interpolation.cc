#include "numerics/interpolation.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace skerry::numerics {

std::vector<double> chebyshev_nodes(double low, double high, std::size_t count) {
  std::vector<double> nodes(count, std::midpoint(low, high));
  for (std::size_t k = 0; k < count && count > 1; ++k) {
    const double angle = std::numbers::pi * static_cast<double>(k) / static_cast<double>(count - 1);
    nodes[k] = std::lerp(low, high, (1 - std::cos(angle)) / 2);
  }
  return nodes;
}

std::size_t TensorGrid::stride(std::size_t axis) const {
  std::size_t product = 1;
  for (std::size_t k = 0; k < axis; ++k) product *= axes[k].size();
  return product;
}

void TensorGrid::weights_at(std::span<const double> point, std::vector<double>& weights) const {
  weights.resize(size());
  weights[0] = 1;
  std::size_t done = 1;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const std::vector<double>& nodes = axes[axis];
    // The first block is the source of the others, so it is scaled last.
    for (std::size_t k = nodes.size(); nodes.size() > 1 && k-- > 0;) {
      double above = 1;
      double below = 1;
      for (std::size_t other = 0; other < nodes.size(); ++other) {
        if (other == k) continue;
        above *= point[axis] - nodes[other];
        below *= nodes[k] - nodes[other];
      }
      for (std::size_t i = 0; i < done; ++i) weights[k * done + i] = weights[i] * (above / below);
    }
    done *= nodes.size();
  }
}

Interpolant::Interpolant(std::vector<double> values) : values_(std::move(values)) {
  const auto [least, most] = std::ranges::minmax(values_);
  if (most - least <= 1e-12 * most) values_.resize(1);
  is_logarithmic_ = values_.size() > 1 && least > 1e-6 * most;
  for (double& value : values_) value = is_logarithmic_ ? std::log(value) : value;
}

double Interpolant::operator()(std::span<const double> weights) const {
  if (values_.size() == 1) return values_.front();
  const double sum = std::inner_product(values_.begin(), values_.end(), weights.begin(), 0.0);
  return is_logarithmic_ ? std::exp(sum) : std::max(sum, 0.0);
}

}  // namespace skerry::numerics
