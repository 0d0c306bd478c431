// The assembled terms of the weak form (weak_form.h), as plain arrays for the time stepping. Each
// is stored by zone with the coefficient 1, so that one assembly serves all species and runs.
#pragma once

#include "mesh/fences.h"
#include "mesh/mesh.h"
#include "mesh/shoreline.h"
#include "support/communicator.h"

namespace skerry::fem {

/// The part of a node's lumped mass ∫ φ_i that lies in one zone.
struct Share {
  int node;
  double mass;
};

/// The part of an edge's weight w_ij = -∫ ∇φ_i · ∇φ_j that lies in one zone.
struct Coupling {
  int edge;
  double weight;
};

/// The boundary integrals on one facet of the shore.
struct ShoreFace {
  int facet;  ///< its index in the whole mesh's Shoreline
  int zone;
  std::array<int, 2> nodes;      ///< as mesh::ends_of
  std::array<double, 2> widths;  ///< ∮ φ_i of each node; on an interval, 1 and 0
};

/// An interface link: it joins the two copies of a node where the mesh is cut, as along a fence.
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

  std::vector<double> mass;                ///< [owned node] the lumped mass
  std::vector<std::vector<Share>> shares;  ///< [zone], by owned node
  /// The edges that touch an owned node. The node with the lower global number comes first.
  std::vector<std::array<int, 2>> edges;
  std::vector<std::vector<Coupling>> couplings;  ///< [zone]
  std::vector<InterfaceCoupling> links;
  std::vector<ShoreFace> shore;  ///< the facets that touch an owned node

  /// Fills the ghost entries of a nodal vector from their owners. Collective.
  std::function<void(std::span<double>)> update_ghosts = [](std::span<double>) {};

  [[nodiscard]] std::size_t nodes() const { return part.nodes.size(); }
  [[nodiscard]] bool owns(int node) const { return static_cast<std::size_t>(node) < owned; }
};

/// Diffusion gives no weight to an edge opposite a right angle. `all` keeps it, for a user's term.
enum class Edges { coupled, all };

/// Assembles this rank's part. Every rank passes the same mesh, and may free it afterwards. The
/// mesh must have been through make_monotone().
Discretisation discretise(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline = {},
                          const std::vector<mesh::InterfaceLink>& links = {},
                          const Communicator& communicator = {}, Edges edges = Edges::coupled);

}  // namespace skerry::fem
