// The stiffness entry of an edge is -(cot α + cot β) / 2, for the angles α and β opposite it.
// Diffusion keeps densities non-negative only if no such entry is positive.
#pragma once

#include "mesh/fences.h"
#include "mesh/mesh.h"

#include <functional>

namespace skerry::mesh {

struct Repairs {
  std::size_t flips = 0;
  std::size_t added_nodes = 0;
  std::size_t unresolved = 0;  ///< obtuse angles that are left, at needle-like corners
};

/// Flips edges until α + β <= 180°. Shores, zone boundaries and fences cannot flip, and are
/// divided until no angle opposite them is obtuse. No node moves and no zone changes shape.
Repairs make_monotone(Mesh& mesh, FencedFacets* fences = nullptr);

/// As make_monotone, and adds nodes until no angle is under 22° (Ruppert's method), except in
/// sharper corners of the outline and below a thirtieth of the local cell size.
Repairs improve_quality(Mesh& mesh, const std::function<double(Point)>& cell_size);

}  // namespace skerry::mesh
