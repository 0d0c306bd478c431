// Repairs a mesh so that diffusion keeps densities non-negative. That requires no off-diagonal
// entry of the stiffness matrix to be positive. The entry of an edge is -(cot α + cot β) / 2, where
// α and β are the angles opposite the edge.
#pragma once

#include "mesh/fences.h"
#include "mesh/mesh.h"

#include <functional>

namespace skerry::mesh {

struct Repairs {
  std::size_t flips = 0;
  std::size_t added_nodes = 0;
  std::size_t unresolved = 0;  ///< obtuse angles that remain, at very sharp corners
};

/// Flips edges until α + β <= 180° (the Delaunay condition). Edges on shores, zone boundaries and
/// fences are fixed: instead of being flipped, they are split until no angle opposite them is
/// obtuse. No node moves and no zone changes shape.
Repairs make_monotone(Mesh& mesh, FencedFacets* fences = nullptr);

/// As make_monotone, and also adds nodes until no angle is under 22° (Ruppert's method). Smaller
/// angles may remain in sharper corners of the outline, and at scales below 1/30 of the local cell
/// size.
Repairs improve_quality(Mesh& mesh, const std::function<double(Point)>& cell_size);

/// Whether a cell with this centre and side must be split.
using SizeTest = std::function<bool(Point, double)>;

/// As improve_quality, but only for the cells that are too large and those that replace them.
Repairs refine_where(Mesh& mesh, const SizeTest& is_too_large);

}  // namespace skerry::mesh
