// The density of individuals that enters the rates: an adaptive kernel density estimate. A sparse
// animal is spread over its home range. For a large population that would blur the habitat and
// overfill small rich patches. So an animal with many neighbours is spread within its own zone, and
// its kernel is halved while it still covers enough animals to keep the noise low. A large
// population thus obeys the deterministic model's local equations. The total is conserved.
#pragma once

#include "solver/discrete_space.h"
#include "stochastic/home_range.h"
#include "stochastic/population.h"

#include <deque>

namespace skerry::stochastic {

class KernelDensity {
 public:
  /// `discrete_space` must outlive this object.
  KernelDensity(const solver::DiscreteSpace& discrete_space, const Patches& patches, double sigma);

  /// Recomputes the density. An entry may have a count of 0, so that own() is available there.
  void set(const NodeCounts& node_counts);

  [[nodiscard]] double at(int node) const {
    double sum = 0;
    for (std::size_t level = 0; level < levels_in_use_; ++level)
      sum += kernels_[level].density(node);
    return sum;
  }
  /// Returns the density that one animal of entry `node_count` contributes at its own node.
  [[nodiscard]] double own(std::size_t node_count) const { return own_[node_count]; }

  /// The widest kernel. Changing its contents invalidates the result of set().
  [[nodiscard]] HomeRange& home_range() { return kernels_.front(); }

 private:
  /// Most scenarios need few of the narrower kernels, so each is made on first use.
  HomeRange& kernel(std::size_t level);

  const solver::DiscreteSpace& discrete_space_;
  double sigma_;
  std::vector<int> parts_;   ///< [node] a label for its combination of patch and zones
  std::size_t zoned_level_;  ///< the first level confined to zones; later ones halve sigma
  std::size_t levels_ = 1;
  std::size_t levels_in_use_ = 0;
  std::deque<HomeRange> kernels_;
  std::vector<double> own_;
  std::vector<double> shares_;  ///< [node count] the fraction left for narrower kernels
  std::vector<double> staying_;
};

}  // namespace skerry::stochastic
