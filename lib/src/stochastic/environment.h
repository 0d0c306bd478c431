#pragma once

#include "stochastic/hop_table.h"
#include "stochastic/marking.h"

namespace skerry::stochastic {

/// Whether `hops` hops are both costly to simulate and enough to mix an animal over its patch.
inline bool is_stirred(double hops, double nodes, int dimension) {
  return hops > std::max(300.0, dimension == 1 ? nodes * nodes : nodes);
}

/// Throws std::runtime_error if a replicate would have to follow too many animals one by one.
void require_few_enough(double animals, const scenario::RunConfig& config, std::size_t species);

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
  std::vector<bool> has_male;       ///< [patch] only if the sexes are told apart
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

  /// Notes the patches that have a male, for can_give_birth().
  void find_males(const Population& population);
  /// With sexes, only a female can, and only with a male of her species on her patch.
  [[nodiscard]] bool can_give_birth(std::size_t species, int node, const Marks& marks) const {
    const Habitat& habitat = *habitats[species];
    return !marking.has_sexes() ||
           (marks.sex == Marks::Sex::female &&
            habitat.has_male[habitat.habitat_operator.patches.of_node[node]]);
  }

  const solver::DiscreteProblem problem;
  const Marking marking{problem};
  const Channels channels;
  std::vector<std::unique_ptr<Habitat>> habitats;  ///< [species]; null for a density
  std::vector<Field> seen;                         ///< as from InterfaceDensities::as_seen()

 private:
  void choose_bulk(const NodeCounts& node_counts, double length, Habitat& habitat) const;

  model::SpeciesList read_everywhere_;
  bool moves_by_individuals_ = false;  ///< taxis, lethal land or immigration needs spread()
};

}  // namespace skerry::stochastic
