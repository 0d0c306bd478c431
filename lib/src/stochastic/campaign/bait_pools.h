// The bait of one control, as whole animals share it.
#pragma once

#include "solver/problem.h"
#include "support/random.h"

namespace skerry::stochastic {

/// A pool is a group of neighbouring nodes with enough doses that rounding them matters little. An
/// animal eats from all the pools within its home range, so their borders have no effect on it.
class BaitPools {
 public:
  BaitPools(const solver::DiscreteProblem& problem, std::size_t control);

  /// [pool] The doses at the start.
  [[nodiscard]] const std::vector<double>& sown() const { return sown_; }
  /// An animal at `node` comes to a place where bait was sown. Returns whether a dose is still
  /// there, and takes it from `left`. That leaves the decay out, so a late dose counts as
  /// 1 / `undecayed`.
  bool eat(int node, double undecayed, std::vector<double>& left, RandomStream& stream) const;
  /// The share of the bait within reach of `node` that has not been eaten.
  [[nodiscard]] double share_left(int node, const std::vector<double>& left) const;

 private:
  struct Neighbour {
    std::size_t pool;
    double cumulative_weight;
  };

  /// Halves `nodes` across their longer side, until the parts are small enough to be pools.
  void divide(std::span<int> nodes, const std::vector<Point>& places, const solver::Field& doses);

  double sigma_;  ///< of a home range
  std::vector<std::size_t> of_node_;
  std::vector<double> sown_;
  std::vector<Point> centres_;
  std::vector<std::vector<Neighbour>> neighbours_;  ///< [pool] including itself
};

}  // namespace skerry::stochastic
