#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// The movement of all individuals, but for their jumps.
class RandomWalk {
 public:
  /// `world` must outlive this object.
  explicit RandomWalk(const Environment& environment);

  /// Outside the patches that are in bulk, each animal and its young are followed exactly, hop by
  /// hop, with the Hazards on their way. In those patches, all but stragglers move as a density.
  void advance(Population& population, const Span& span, RandomStream& stream);

 private:
  struct Walker {
    std::size_t species;
    int node;
    double time;
  };
  struct Crowd {
    std::unique_ptr<solver::Transport> transport;
    std::uint64_t revision = 0;  ///< of the ground that its flows are from
  };

  void follow(Walker walker, double end, Population& population, RandomStream& stream);
  /// Leaves the stragglers in `parties`.
  void move_crowds(std::size_t species, NodeCounts& node_counts, const Span& span,
                   Population& population, RandomStream& stream);

  const Environment& environment_;
  std::vector<Crowd> crowds_;  ///< [species]
  std::vector<NodeCounts> starts_;
  std::vector<Walker> young_;
  Field density_;
};

/// Turns the density that `movers` are expected to have after a move back into individuals, and
/// adds them to the herd. A patch's net loss is binomial, and those who leave are shared among the
/// patches that gain and the sea; so a patch that nothing leaves or enters keeps its number.
void settle(const Environment& environment, std::size_t species, const NodeCounts& movers,
            const Field& density, const std::function<Spread(std::size_t patch)>& spread_in,
            double time, Population& population, RandomStream& stream);

}  // namespace skerry::stochastic
