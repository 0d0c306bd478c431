#pragma once

#include "stochastic/hop_table.h"

namespace skerry::stochastic {

/// Whether `hops` hops are both costly to simulate and enough to mix an animal over its patch.
inline bool is_stirred(double hops, double nodes, int dimension) {
  return hops > std::max(300.0, dimension == 1 ? nodes * nodes : nodes);
}

/// The movement and the density-independent rates of one species of individuals during a span.
struct Habitat {
  Habitat(const solver::DiscreteProblem& problem, const Channels& channels, std::size_t species,
          const solver::MapVariables& map_variables)
      : habitat_operator(problem, species, map_variables),
        hazards(problem, channels, species, map_variables) {}

  /// Whether the node's patch is simulated in bulk: as counts per node, not animal by animal.
  [[nodiscard]] bool is_in_bulk(int node) const {
    return bulk[habitat_operator.patches.of_node[node]] != 0;
  }

  HabitatOperator habitat_operator;
  Hazards hazards;
  HopTable hops;
  std::vector<unsigned char> bulk;  ///< [patch] 1 if it is simulated in bulk
};

/// The data shared by all processes that act on individuals. The mesh must not be partitioned.
/// `focus` is passed to Channels.
struct Environment {
  Environment(solver::ModelInstance instance,
              std::shared_ptr<const solver::DiscreteSpace> discrete_space,
              const solver::MapVariables& map_variables, const model::SpeciesList& focus = {});

  /// Sets the field of each species of individuals to its KernelDensity, if is_read_everywhere().
  void spread(const Population& population, std::vector<Field>& fields);
  /// Sets `seen` from `fields`.
  void set_densities(const std::vector<Field>& fields, double time);
  void set_land(double time);
  /// Updates all habitats for the span.
  void prepare(const Population& population, const Span& span);
  /// The part of prepare() that decides which patches are simulated in bulk.
  void choose_bulk(const Population& population, const Span& span);

  const solver::DiscreteProblem problem;
  const Channels channels;
  std::vector<std::unique_ptr<Habitat>> habitats;  ///< [species]; null for a density
  std::vector<Field> seen;                         ///< as from InterfaceDensities::as_seen()

 private:
  void choose_bulk(const NodeCounts& node_counts, double length, Habitat& habitat) const;

  model::SpeciesList read_everywhere_;
  bool moves_by_individuals_ = false;  ///< taxis, lethal land or immigration needs spread()
};

}  // namespace skerry::stochastic
