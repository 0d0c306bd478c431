// Generation of triangular meshes with Gmsh.
#pragma once

#include "geo/island.h"
#include "mesh/mesh.h"
#include "support/files.h"

namespace skerry::mesh {

/// Meshes the island so that every edge of its map is a union of mesh edges.
Mesh triangulate(const geo::Island& island);

/// Runs a Gmsh script, and meshes its surfaces with cells of at most `cell_size`, if that is given.
Mesh triangulate_script(const fs::path& script, const Setting& cell_size, const Notify& notify);

}  // namespace skerry::mesh
