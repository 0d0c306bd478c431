// All that Skerry asks of deal.II. Its headers are slow to compile, and stand in elements.cc alone.
#pragma once

#include <skerry/fem/discretisation.h>

namespace skerry::fem {

/// The integrals over one cell.
struct Element {
  int cell;  ///< in the whole mesh
  bool owned;
  std::array<int, 3> nodes;  ///< in this rank's numbering
  std::array<double, 3> mass;
  std::array<std::array<double, 3>, 3> stiffness;
};

struct NodeLayout {
  std::size_t owned = 0;
  std::vector<int> global_node;
  std::function<void(std::span<double>)> update_ghosts;
};

/// Partitions the cells along a Hilbert curve, which also keeps neighbours close in memory, and
/// numbers this rank's nodes. Nodes in `also_needed` become ghosts if they are not here anyway.
/// Calls `begin`, then `add` for each cell that is owned or touches an owned one.
void integrate_cells(const mesh::Mesh& mesh, const std::vector<int>& also_needed,
                     const Communicator& communicator, const std::function<void(NodeLayout)>& begin,
                     const std::function<void(const Element&)>& add);

}  // namespace skerry::fem
