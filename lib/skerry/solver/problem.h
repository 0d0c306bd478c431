#pragma once

#include <skerry/mesh/locate.h>
#include <skerry/solver/kinetics/seams.h>
#include <skerry/solver/network.h>
#include <skerry/solver/nodal.h>
#include <skerry/solver/system.h>

namespace skerry::solver {

/// The part of the coast that one Shore covers.
struct ShoreCover {
  /// A part of one facet of the mesh's Shoreline, between two shares of the way along it.
  struct Stretch {
    int facet;
    double from;
    double to;
  };

  std::vector<Stretch> stretches;  ///< in the order of the facets
  double length = 0;
};

/// Where a protocol's releases, probes and shores lie, by node of the whole mesh.
struct Footprints {
  std::vector<mesh::NodeWeights> releases = {};
  std::vector<mesh::NodeWeights> probes = {};
  std::vector<ShoreCover> shores = {};
};

/// One run, as plain values. Nothing about it is parallel yet.
struct Specification {
  scenario::Protocol protocol;
  System system;
  Footprints footprints;
};

/// A run on one rank's part of a mesh: what each piece of the solver is built from.
struct Problem {
  /// Collective.
  Problem(Specification specification, std::shared_ptr<const Network> the_network);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  scenario::Protocol protocol;
  System system;
  Footprints footprints;  ///< by owned node
  std::shared_ptr<const Network> network;
  const fem::Discretisation* space;  ///< the network's
  std::vector<NodeGroup> groups;     ///< the network's, with the prey that seams lend them
  Seams seams;

  /// A program for the one expression that pick(zone's system) gives.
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
