#pragma once

#include "fem/discretisation.h"

namespace skerry::fem {

struct NodeLayout {
  std::size_t owned = 0;
  std::vector<int> local_of = {};  ///< [node of the whole mesh]; -1 if this rank does not see it
  std::function<void(std::span<double>)> update_ghosts = [](std::span<double>) {};
};

/// Sums the cells' integrals by node, by edge and by zone, as distribute_local_to_global() would
/// into a matrix. Nodes are given by their numbers in the whole mesh, and zones by their ids.
class Collector {
 public:
  /// The arguments must outlive this object.
  Collector(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline, NodeLayout layout,
            const Communicator& communicator, Edges edges);

  /// Call this for each cell that this rank owns.
  void add_cell(int material_id, std::span<const int> nodes);
  /// Call the next three for every cell that touches an owned node.
  void add_mass(int material_id, std::span<const int> nodes, std::span<const double> mass);
  /// `matrix` is [row][column].
  void add_diffusion(int material_id, std::span<const int> nodes, std::span<const double> matrix);
  void add_shore(int facet, std::span<const int> nodes, std::span<const double> widths);

  Discretisation finish(const std::vector<mesh::InterfaceLink>& links) &&;

 private:
  /// The zone of the last contribution to a node or an edge, and its index in that zone's list.
  struct Entry {
    int zone;
    int position;
  };

  /// Finds or adds the edge between two local nodes. Returns -1 if this rank owns neither.
  int edge_between(int a, int b);

  const mesh::Mesh& mesh_;
  const mesh::Shoreline& shoreline_;
  Edges edges_;
  std::vector<int> local_of_;
  std::map<int, int> zone_of_;  ///< the index of each zone id
  Discretisation result_;
  std::vector<Entry> last_share_;
  std::vector<Entry> last_coupling_;
  std::vector<int> first_edge_;  ///< with next_edge_, a linked list of each node's edges
  std::vector<int> next_edge_;
};

}  // namespace skerry::fem
