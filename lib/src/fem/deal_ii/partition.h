// Partitions the cells among the MPI ranks, and numbers each rank's nodes.
#pragma once

#include "fem/collector.h"
#include "mesh/mesh.h"
#include "support/communicator.h"

namespace skerry::fem {

/// Orders the cells along a Hilbert curve, which keeps neighbours on one rank and close in memory.
std::vector<int> hilbert_order(const mesh::Mesh& mesh);

/// A subset of the mesh's cells.
struct Patch {
  std::vector<int> cells;
  std::vector<int> places = {};  ///< each cell's position along the curve; only under MPI
  std::vector<int> owners = {};  ///< each cell's rank; only under MPI
};

/// A rank's own cells, and the layer of cells that touch them.
Patch patch_of(const mesh::Mesh& mesh, const Communicator& communicator);

/// Numbers the nodes for a single process, in the order of their first appearance in `cells`.
NodeLayout number_nodes(const mesh::Mesh& mesh, const std::vector<int>& cells);

/// Numbers the nodes of a rank that owns the degrees of freedom [first, first + count). `dof_of`
/// maps nodes to those, or to -1 if unseen. Nodes in `also_needed` become ghosts. Collective.
NodeLayout number_nodes(std::vector<int> dof_of, std::size_t first, std::size_t count,
                        const std::vector<int>& also_needed, const Communicator& communicator);

}  // namespace skerry::fem
