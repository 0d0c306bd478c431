// Which rank has which cells, and how it numbers its nodes.
#pragma once

#include "mesh/mesh.h"
#include "support/communicator.h"

namespace skerry::fem {

/// The cells along a Hilbert curve, which keeps neighbours on one rank and close in memory.
std::vector<int> hilbert_order(const mesh::Mesh& mesh);

/// Some cells of the mesh.
struct Patch {
  std::vector<int> cells;
  std::vector<int> places = {};  ///< of these cells along the curve; only under MPI
  std::vector<int> owners = {};  ///< likewise
};

/// A rank's own cells, and the layer of cells that touch them.
Patch patch_of(const mesh::Mesh& mesh, const Communicator& communicator);

struct NodeLayout {
  std::size_t owned = 0;
  std::vector<int> local_of = {};  ///< [node of the whole mesh]; -1 if this rank does not see it
  std::function<void(std::span<double>)> update_ghosts = [](std::span<double>) {};
};

/// For one process: the nodes in the order in which `cells` come to them.
NodeLayout number_nodes(const mesh::Mesh& mesh, const std::vector<int>& cells);

/// For one of several ranks, which owns `count` degrees of freedom from `first`. `dof_of` gives
/// that of each node that it sees, or -1. Nodes in `also_needed` become ghosts. Collective.
NodeLayout number_nodes(std::vector<int> dof_of, std::size_t first, std::size_t count,
                        const std::vector<int>& also_needed, const Communicator& communicator);

/// For a rank that owns `count` of the nodes from `first`, and after them has these ghosts in
/// order. Collective.
std::function<void(std::span<double>)> ghost_exchange(std::size_t nodes, std::size_t first,
                                                      std::size_t count,
                                                      const std::vector<int>& ghosts);

}  // namespace skerry::fem
