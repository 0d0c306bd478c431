// Local refinement and coarsening of a mesh. Neither changes a zone's name or id.
#pragma once

#include "mesh/mesh.h"
#include "mesh/size_limit.h"

namespace skerry::mesh {

/// Adds nodes until the cells meet the limits. No node moves, and no zone changes shape.
void grade(Mesh& mesh, std::span<const SizeLimit> limits);

/// Halves each edge that leaves a border between zones. Densities change fastest across such a
/// border, so this gains far more for each node than smaller cells of the usual shape do.
void refine_across_borders(Mesh& mesh);

/// Returns a mesh of triangles without about three quarters of its nodes, so that its cells are
/// twice as large. Shores, zone borders and tagged lines lose nodes only where they are nearly
/// straight.
Mesh coarsened(Mesh mesh);

}  // namespace skerry::mesh
