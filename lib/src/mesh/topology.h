// The connectivity of a mesh: neighbouring cells, the boundary and connected components.
#pragma once

#include "geo/nearest.h"
#include "mesh/mesh.h"

namespace skerry::mesh {

/// The facet opposite corner k.
Facet facet(const Mesh& mesh, const Cell& cell, int k);

/// [cell][k] is the cell across the facet opposite corner k, or -1 at a shore.
/// Throws InputError if cells overlap along a facet.
std::vector<std::array<int, 3>> neighbours(const Mesh& mesh);

/// For each node on a shore, a border between zones or a tagged line, returns
/// its neighbours along those.
std::map<int, std::vector<int>> fixed_neighbours(const Mesh& mesh);

/// Returns the boundary segments, directed with the land on their left. If `lakes` is false,
/// returns only those that face the open sea.
std::vector<geo::Segment> shore(const Mesh& mesh, bool lakes);

struct Islands {
  std::vector<int> of_node;  ///< each node's island, numbered from 0 by decreasing area
  std::vector<double> areas;
};

/// Returns the connected components. Each pair of nodes in `joined` counts as connected, even if no
/// cell contains both.
Islands islands(const Mesh& mesh, std::span<const std::array<int, 2>> joined = {});

/// Divides the cells and the tagged lines at new nodes, each of which lies on an edge.
void split_edges(Mesh& mesh, const std::map<Facet, int>& middles);

}  // namespace skerry::mesh
