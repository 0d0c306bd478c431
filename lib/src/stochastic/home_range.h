// The density that individuals make up for those who feel them. Each animal is shared among the
// stations of a lattice by their splines, and each station spreads its share over its own land in
// the same way. So the kernel is symmetric, keeps the total and an even density, reaches over no
// shore or fence, and costs nine products for an animal on any mesh.
#pragma once

#include <algorithm>
#include "stochastic/patches.h"

namespace skerry::stochastic {

class HomeRange {
 public:
  /// `sigma` is the kernel's standard deviation along each axis. It joins only nodes that have the
  /// same number in `parts`.
  HomeRange(const fem::Discretisation& space, std::span<const int> parts, double sigma);

  void clear() { std::ranges::fill(loads_, 0); }
  void add(int node, double animals) {
    const Cover& cover = covers_[node];
    for (std::size_t k = 0; k < width_; ++k)
      loads_[cover.stations[k]] += animals * cover.weights[k] * inverse_areas_[cover.stations[k]];
  }

  /// Of the animals that have been added.
  [[nodiscard]] double density(int node) const {
    const Cover& cover = covers_[node];
    double sum = 0;
    for (std::size_t k = 0; k < width_; ++k) sum += cover.weights[k] * loads_[cover.stations[k]];
    return sum;
  }
  /// That of one animal at its own node.
  [[nodiscard]] double own(int node) const { return own_[node]; }

 private:
  struct Cover {
    std::array<int, 9> stations;
    std::array<float, 9> weights;
  };

  std::size_t width_ = 1;  ///< the stations in a cover
  std::vector<Cover> covers_;
  std::vector<double> inverse_areas_;  ///< [station]
  std::vector<double> loads_;
  std::vector<double> own_;
};

}  // namespace skerry::stochastic
