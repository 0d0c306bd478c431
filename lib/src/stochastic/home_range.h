// A kernel density of individuals. Each animal is distributed over the points of a lattice
// (`stations`) by quadratic B-splines, and the same splines interpolate back to the nodes. The
// kernel is symmetric, preserves the total and a uniform density, crosses no shore or fence, and
// costs nine multiplications per animal on any mesh.
#pragma once

#include <algorithm>
#include "stochastic/patches.h"

namespace skerry::stochastic {

class HomeRange {
 public:
  /// `sigma` is the kernel's standard deviation along each axis. The kernel couples only nodes that
  /// have the same label in `parts`.
  HomeRange(const fem::Discretisation& space, std::span<const int> parts, double sigma);

  void clear() { std::ranges::fill(loads_, 0); }
  void add(int node, double animals) {
    const Cover& cover = covers_[node];
    for (std::size_t k = 0; k < width_; ++k)
      loads_[cover.stations[k]] += animals * cover.weights[k] * inverse_areas_[cover.stations[k]];
  }

  [[nodiscard]] double density(int node) const {
    const Cover& cover = covers_[node];
    double sum = 0;
    for (std::size_t k = 0; k < width_; ++k) sum += cover.weights[k] * loads_[cover.stations[k]];
    return sum;
  }
  /// Returns the density that one animal contributes at its own node.
  [[nodiscard]] double own(int node) const { return own_[node]; }

 private:
  struct Cover {
    std::array<int, 9> stations;
    std::array<float, 9> weights;
  };

  std::size_t width_ = 1;  ///< the lattice points per node: 3^dimension
  std::vector<Cover> covers_;
  std::vector<double> inverse_areas_;  ///< [lattice point]
  std::vector<double> loads_;
  std::vector<double> own_;
};

}  // namespace skerry::stochastic
