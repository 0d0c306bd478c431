// The density that the rates see of a whole species. A few animals are each spread over their home
// range. Many would blur the pattern of the land in that way, and overfill a small rich patch. So
// an animal with many neighbours is spread within its own zone, and then over ever less land, for
// as long as that holds enough animals to give a steady density. A large population thus obeys the
// same local equations as the run of densities. The total is always kept.
#pragma once

#include "solver/discrete_space.h"
#include "stochastic/home_range.h"
#include "stochastic/population.h"

#include <deque>

namespace skerry::stochastic {

class FeltDensity {
 public:
  /// `network` must outlive this object.
  FeltDensity(const solver::DiscreteSpace& discrete_space, const Patches& patches, double sigma);

  /// Replaces the animals. A party may be empty, and then only asks for its own().
  void set(const NodeCounts& node_counts);

  [[nodiscard]] double at(int node) const {
    double sum = 0;
    for (std::size_t level = 0; level < levels_in_use_; ++level)
      sum += kernels_[level].density(node);
    return sum;
  }
  /// What one animal of this party adds at its own node.
  [[nodiscard]] double own(std::size_t node_count) const { return own_[node_count]; }

  /// The kernel of an animal with few neighbours. Using it undoes set().
  [[nodiscard]] HomeRange& home_range() { return kernels_.front(); }

 private:
  /// Most scenarios need few of the narrower kernels, so each is made on first use.
  HomeRange& kernel(std::size_t level);

  const solver::DiscreteSpace& discrete_space_;
  double sigma_;
  std::vector<int> parts_;  ///< [node] its patch and its zones, as one number
  std::size_t
      zoned_level_;  ///< the level from which on zones part the kernel and each is half the last
  std::size_t levels_ = 1;
  std::size_t levels_in_use_ = 0;
  std::deque<HomeRange> kernels_;
  std::vector<double> own_;
  std::vector<double> shares_;  ///< [party] of its animals, those that are not yet spread
  std::vector<double> staying_;
};

}  // namespace skerry::stochastic
