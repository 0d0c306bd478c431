#pragma once

#include "stochastic/hop_table.h"

namespace skerry::stochastic {

/// Whether so many hops are dear, and take an animal all over a patch of so many nodes.
inline bool is_stirred(double hops, double nodes, int dimension) {
  return hops > std::max(300.0, dimension == 1 ? nodes * nodes : nodes);
}

/// All that one whole species meets within a span.
struct Habitat {
  Habitat(const solver::DiscreteProblem& problem, const Channels& channels, std::size_t species,
          const solver::MapVariables& map_variables)
      : habitat_operator(problem, species, map_variables),
        hazards(problem, channels, species, map_variables) {}

  /// Whether the animals there are handled by the node, and not one by one.
  [[nodiscard]] bool is_in_bulk(int node) const {
    return bulk[habitat_operator.patches.of_node[node]] != 0;
  }

  HabitatOperator habitat_operator;
  Hazards hazards;
  HopTable hops;
  std::vector<unsigned char> bulk;  ///< [patch]
};

/// What the processes of individuals share, on a mesh that one rank holds whole. `focus` is as
/// for Channels.
struct Environment {
  Environment(solver::ModelInstance instance,
              std::shared_ptr<const solver::DiscreteSpace> discrete_space,
              const solver::MapVariables& map_variables, const model::SpeciesList& focus = {});

  /// Sets the whole species' fields to the densities that are felt, where is_read_everywhere().
  void spread(const Population& population, std::vector<Field>& fields);
  /// Takes the densities from these fields.
  void look_at(const std::vector<Field>& fields, double time);
  void set_land(double time);
  /// Makes all habitats those of the span.
  void prepare(const Population& population, const Span& span);
  /// The part of prepare() that decides where animals are too many to follow one by one.
  void choose_bulk(const Population& population, const Span& span);

  const solver::DiscreteProblem problem;
  const Channels channels;
  std::vector<std::unique_ptr<Habitat>> habitats;  ///< [species]; null for a density
  std::vector<Field> seen;                         ///< the fields, as predators see them

 private:
  void choose_bulk(const NodeCounts& node_counts, double length, Habitat& habitat) const;

  model::SpeciesList read_everywhere_;
  bool moves_by_individuals_ = false;  ///< some habitat, or immigration, needs those fields
};

}  // namespace skerry::stochastic
