#include "stochastic/home_range.h"

#include "solver/jumps/lattice.h"

#include <numbers>

namespace skerry::stochastic {

HomeRange::HomeRange(const fem::Discretisation& space, std::span<const int> parts, double sigma)
    : covers_(space.owned), own_(space.owned) {
  for (int axis = 0; axis < space.part.dimension; ++axis) width_ *= 3;
  // A quadratic B-spline has the variance spacing² / 4, and the kernel applies two of them.
  const solver::Lattice lattice(space.part.dimension, space.bounds.low,
                                std::numbers::sqrt2 * sigma);
  std::map<std::array<int, 3>, int> stations;
  std::map<std::array<int, 3>, std::array<int, 9>> by_square;
  for (int node = 0; space.owns(node); ++node) {
    const solver::Lattice::Cover splines = lattice.cover(space.part.nodes[node]);
    const auto [square, is_new] =
        by_square.try_emplace({parts[node], splines.first[0], splines.first[1]});
    Cover& cover = covers_[node];
    for (int k = 0; k < static_cast<int>(width_); ++k) {
      if (is_new) {
        const std::array key = {parts[node], splines.first[0] + k % 3, splines.first[1] + k / 3};
        square->second[k] = stations.try_emplace(key, stations.size()).first->second;
        inverse_areas_.resize(stations.size());
      }
      cover.stations[k] = square->second[k];
      cover.weights[k] = static_cast<float>(splines.values[0][k % 3] * splines.values[1][k / 3]);
      inverse_areas_[cover.stations[k]] += cover.weights[k] * space.mass[node];
    }
  }
  for (double& area : inverse_areas_) area = area > 0 ? 1 / area : 0;
  loads_.resize(stations.size());
  for (int node = 0; space.owns(node); ++node) {
    const Cover& cover = covers_[node];
    for (std::size_t k = 0; k < width_; ++k)
      own_[node] += inverse_areas_[cover.stations[k]] * cover.weights[k] * cover.weights[k];
  }
}

}  // namespace skerry::stochastic
