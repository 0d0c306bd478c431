#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// The movement of all individuals, apart from long-distance jumps.
class RandomWalk {
 public:
  /// `environment` must outlive this object.
  explicit RandomWalk(const Environment& environment);

  /// Simulates each animal and its offspring exactly, hop by hop, together with their Hazards. In
  /// patches that are simulated in bulk, all but isolated animals move as a density instead.
  void advance(Population& population, const Span& span, RandomStream& stream);

 private:
  struct Walker {
    std::size_t species;
    int node;
    double time;
  };
  struct Crowd {
    std::unique_ptr<solver::Transport> transport;
    std::uint64_t revision = 0;  ///< the HabitatOperator::revision of its edge rates
  };

  void follow(Walker walker, double end, Population& population, RandomStream& stream);
  /// Moves the animals of bulk patches as a density. Leaves in `node_counts` those that must walk.
  void move_crowds(std::size_t species, NodeCounts& node_counts, const Span& span,
                   Population& population, RandomStream& stream);

  const Environment& environment_;
  std::vector<Crowd> crowds_;  ///< [species]
  std::vector<NodeCounts> starts_;
  std::vector<Walker> young_;
  Field density_;
};

/// Samples individuals from `density`, the expected density of `movers` after a move, and adds them
/// to `population`. A patch's net loss is binomial, and the emigrants are distributed among the sea
/// and the patches that gain. So a closed patch keeps its number exactly.
void settle(const Environment& environment, std::size_t species, const NodeCounts& movers,
            const Field& density, const std::function<Spread(std::size_t patch)>& spread_in,
            double time, Population& population, RandomStream& stream);

}  // namespace skerry::stochastic
