// How the cells of a mesh hang together.
#pragma once

#include "geo/nearest.h"
#include "mesh/mesh.h"

namespace skerry::mesh {

/// The facet opposite corner k.
Facet facet(const Mesh& mesh, const Cell& cell, int k);

/// [cell][k] is the cell across the facet opposite corner k, or -1 at a shore.
/// Throws InputError if cells overlap along a facet.
std::vector<std::array<int, 3>> neighbours(const Mesh& mesh);

/// The boundary, with the land on its left. Without `lakes`, only what faces the open sea.
std::vector<geo::Segment> shore(const Mesh& mesh, bool lakes);

struct Islands {
  std::vector<int> of_node;  ///< 0 is the largest
  std::vector<double> areas;
};

/// `joined` are pairs of nodes that hang together though no cell has both.
Islands islands(const Mesh& mesh, std::span<const std::array<int, 2>> joined = {});

}  // namespace skerry::mesh
