#pragma once

#include <queue>
#include "stochastic/campaign/encounters.h"
#include "stochastic/environment.h"

namespace skerry::stochastic {

/// The movement of all individuals, apart from long-distance jumps.
class RandomWalk {
 public:
  /// The arguments must outlive this object.
  RandomWalk(const Environment& environment, Encounters& encounters);

  /// Simulates each animal and its offspring exactly, hop by hop, together with their Hazards and
  /// Encounters. In
  /// patches that are simulated in bulk, all but isolated animals move as a density instead.
  void advance(Population& population, const Span& span, RandomStream& stream);

 private:
  struct Walker {
    std::size_t species;
    int node;
    double time;
    Marks marks;
    bool operator>(const Walker& other) const { return time > other.time; }
  };
  struct Crowd {
    std::unique_ptr<solver::Transport> transport;
    std::uint64_t revision = 0;  ///< the HabitatOperator::revision of its edge rates
  };

  /// Follows an animal until `end`, its death, or its next meeting with a control that is not
  /// plain.
  void follow(Walker walker, double end, Population& population, RandomStream& stream);
  /// Carries out one of a walker's Hazards, and returns whether it lives on as it is.
  bool suffer(const Walker& walker, Population& population, RandomStream& stream);
  void follow_young(double end, Population& population, RandomStream& stream);
  /// Moves the animals of bulk patches as a density. Leaves in `node_counts` those that must walk.
  void move_crowds(std::size_t species, NodeCounts& node_counts, const Span& span,
                   Population& population, RandomStream& stream);

  const Environment& environment_;
  Encounters& encounters_;
  std::vector<Crowd> crowds_;  ///< [species]
  std::vector<NodeCounts> starts_;
  std::vector<Walker> young_;
  std::priority_queue<Walker, std::vector<Walker>, std::greater<>> meetings_;
  Field density_;
};

/// Samples individuals from `density`, the expected density after a move of `movers`, which have
/// the same marks, and adds them
/// to `population`. A patch's net loss is binomial, and the emigrants are distributed among the sea
/// and the patches that gain. So a closed patch keeps its number exactly.
void settle(const Environment& environment, std::size_t species, const NodeCounts& movers,
            const Field& density, const std::function<Spread(std::size_t patch)>& spread_in,
            double time, Population& population, RandomStream& stream);

}  // namespace skerry::stochastic
