#pragma once

#include <map>
#include "fem/species_operator.h"
#include "mesh/locate.h"
#include "solver/ages/structure.h"
#include "solver/campaign/composition.h"
#include "solver/discrete_space.h"
#include "solver/jumps/routes.h"
#include "solver/kinetics/interface_densities.h"
#include "solver/nodal.h"
#include "solver/system.h"

namespace skerry::solver {

/// The part of the coast that one Shore covers.
struct ShoreCover {
  /// A part of one Shoreline facet. `from` and `to` are fractions of the facet's length.
  struct Stretch {
    int facet;
    double from;
    double to;
  };

  std::vector<Stretch> stretches;  ///< in the order of the facets
  double length = 0;
};

/// The separate pieces of land, the largest first.
struct IslandMap {
  std::vector<int> of_node;
  std::vector<double> areas;
  std::vector<Point> places;  ///< a point on each, in degrees if the mesh has them
};

/// One rank's part of an IslandMap.
struct Islands {
  std::vector<std::vector<fem::Share>> shares;
  std::vector<double> areas;
  std::vector<Point> places;
};

/// The nodal weights of a run's releases, probes, shores, jumps and traps, by global node number.
struct NodalSupports {
  std::vector<mesh::NodeWeights> releases = {};
  std::vector<mesh::NodeWeights> probes = {};
  std::vector<ShoreCover> shores = {};
  /// By species, for those that have a user's term in their weak form.
  std::map<std::size_t, std::shared_ptr<const std::vector<fem::EdgeConductance>>> operators = {};
  std::vector<JumpMap> jumps = {};
  std::shared_ptr<const IslandMap> islands = {};  ///< only if there are jumps
  /// [control][trap] The catch from each node in one night, at a density of 1. For known catches it
  /// is [control][region], and holds each node's area in the region; with plots, the pieces of land
  /// follow.
  std::vector<std::vector<mesh::NodeWeights>> traps = {};
  std::map<std::size_t, std::vector<Point>> trap_places = {};  ///< of each response, on the map
  std::shared_ptr<const Subcells> subcells = {};               ///< only if some control has a swath
};

/// The complete description of one run, before it is distributed among the ranks.
struct ModelInstance {
  scenario::RunConfig config;
  EquationSystem system;
  NodalSupports supports;
};

class Jumper;

/// A run on one rank's part of the mesh. Every stage of the solver is built from it.
struct DiscreteProblem {
  /// Collective.
  DiscreteProblem(ModelInstance instance, std::shared_ptr<const DiscreteSpace> its_space,
                  const MapVariables& map_variables);
  ~DiscreteProblem();
  DiscreteProblem(const DiscreteProblem&) = delete;
  DiscreteProblem& operator=(const DiscreteProblem&) = delete;

  scenario::RunConfig config;
  EquationSystem system;
  NodalSupports supports;  ///< by owned node
  std::shared_ptr<const DiscreteSpace> discrete_space;
  const fem::Discretisation* space;  ///< points into discrete_space
  std::vector<NodeGroup> groups;     ///< those of discrete_space, with `reconstructed` filled in
  InterfaceDensities interface_densities;
  Composition composition;
  std::vector<Field> initial;           ///< [field]
  std::vector<mesh::NodeWeights> rims;  ///< [field] as in InitialField
  bool has_nodal_start = true;  ///< whether those are simply the formulas' values at the nodes
  /// [control] For a Quota or a Fraction, each owned node's area in its zones.
  std::vector<mesh::NodeWeights> control_areas;
  std::vector<AgeStructure> ages;
  Islands islands;  ///< only if there are jumps
  std::vector<std::unique_ptr<Jumper>> jumpers;

  /// Returns null if the species has no age structure.
  [[nodiscard]] const AgeStructure* ages_of(std::size_t species) const {
    const auto index = config.ages_of(species);
    return index ? &ages[*index] : nullptr;
  }

  /// Calls move(cohort, band, share, densities) for the share of each cohort that is in each age
  /// band of mobility during the span. A density that is divided gets a call for each trait class
  /// instead, with `staying` as for Composition::move. Any other field gets one, for all of it.
  void for_each_mobility(std::size_t field, State& state, const Span& span,
                         const std::function<void(std::size_t, std::size_t, double, Field&)>& move,
                         std::span<const double> staying = {}) const;

  /// Compiles the expression pick(zone) for evaluation at the nodes.
  template <class Pick>
  [[nodiscard]] NodalProgram at_nodes(Pick pick, const MapVariables& map_variables) const {
    std::vector<std::vector<Expression>> outputs;
    bool needs_state = false;
    for (const ZoneSystem& zone : system.zones) {
      outputs.push_back({pick(zone)});
      needs_state = needs_state || outputs.back().front().depends(formula::on_state);
    }
    return {outputs, needs_state ? system.densities : std::span<const Expression>(), *space, groups,
            map_variables};
  }
};

}  // namespace skerry::solver
