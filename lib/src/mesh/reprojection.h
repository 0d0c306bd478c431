// Meshes that were drawn in a projection of the user's.
#pragma once

#include <skerry/support/error.h>
#include "mesh/mesh.h"

namespace skerry::mesh {

/// Warns if the mesh's projection changes areas or distances by more than 1%. `file` names it in
/// the remedy.
void warn_of_distortion(const Mesh& mesh, const std::string& file, const Notify& notify);

/// Moves the nodes of a georeferenced mesh to an equal-area projection about it, in kilometres.
void reproject(Mesh& mesh);

}  // namespace skerry::mesh
