// Reports the areas and the quality of a mesh, and compares the areas with its source files.
#pragma once

#include "geo/island.h"
#include "mesh/mesh.h"
#include "support/diagnostics.h"

namespace skerry::setup {

struct MeshReport {
  std::string text;
  Diagnostics warnings = {};  ///< about areas that are off by more than 5%
};

/// Reports the size of the mesh, the areas of its zones, and the quality of its triangles.
MeshReport account_of(const mesh::Mesh& mesh);

/// Also compares each area with that in the source, and reports the land whose zone was guessed.
MeshReport account_of(const mesh::Mesh& mesh, const geo::Island& island);

}  // namespace skerry::setup
