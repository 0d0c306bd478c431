// What the weak form's terms (weak_form.h) sum to, as the plain arrays that the stepping reads.
// Each is kept by zone and for a coefficient of 1, so that one assembly serves all species and
// runs.
#pragma once

#include "mesh/fences.h"
#include "mesh/mesh.h"
#include "mesh/shoreline.h"
#include "support/communicator.h"

namespace skerry::fem {

/// The part of a node's mass that lies in one zone.
struct Share {
  int node;
  double mass;
};

/// The part of an edge's weight that lies in one zone, for a diffusivity of 1.
struct Coupling {
  int edge;
  double weight;
};

/// The face term on one facet of the shore.
struct ShoreFace {
  int facet;  ///< its place in the whole mesh's Shoreline
  int zone;
  std::array<int, 2> nodes;      ///< as mesh::ends_of
  std::array<double, 2> widths;  ///< ∮ φ of each; on an interval, 1 and 0
};

/// The part of a fence between two nodes.
struct InterfaceCoupling {
  int edge;
  std::array<int, 2> zones;  ///< on its two sides
  double width;
  std::vector<int> fences;
};

/// One rank's part of the mesh. Its nodes are those that it owns, followed by ghosts: copies of
/// other ranks' nodes nearby.
struct Discretisation {
  Communicator communicator;
  mesh::Mesh part;  ///< owned and ghost nodes; owned cells; all zones
  std::size_t owned = 0;
  std::vector<int> global_node;  ///< each node's number in the whole mesh

  std::size_t global_nodes = 0;
  std::size_t global_cells = 0;
  std::vector<double> zone_areas;
  Box bounds;

  std::vector<double> mass;                ///< [owned node]
  std::vector<std::vector<Share>> shares;  ///< [zone], by owned node
  /// Those with an owned end. The end with the lower global number comes first.
  std::vector<std::array<int, 2>> edges;
  std::vector<std::vector<Coupling>> couplings;  ///< [zone]
  std::vector<InterfaceCoupling> links;
  std::vector<ShoreFace> shore;  ///< those with an owned end

  /// Fills the ghost entries of a nodal vector from their owners. Collective.
  std::function<void(std::span<double>)> update_ghosts = [](std::span<double>) {};

  [[nodiscard]] std::size_t nodes() const { return part.nodes.size(); }
  [[nodiscard]] bool owns(int node) const { return static_cast<std::size_t>(node) < owned; }
};

/// Diffusion does not couple the ends of an edge that faces a right angle, but a user's term may.
enum class Edges { coupled, all };

/// Assembles this rank's part. Every rank passes the same mesh, and may drop it afterwards.
/// The mesh must have been made monotone.
Discretisation discretise(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline = {},
                          const std::vector<mesh::InterfaceLink>& links = {},
                          const Communicator& communicator = {}, Edges edges = Edges::coupled);

}  // namespace skerry::fem
