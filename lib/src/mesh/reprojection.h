// Checking and replacing the map projection of a mesh that the user supplied.
#pragma once

#include <skerry/support/error.h>
#include "mesh/mesh.h"

namespace skerry::mesh {

/// Warns if the mesh's projection distorts areas or distances by more than 1%. `file` is the name
/// of the mesh in the message.
void warn_of_distortion(const Mesh& mesh, const std::string& file, const Notify& notify);

/// Transforms a georeferenced mesh to an equal-area projection centred on it, in kilometres.
void reproject(Mesh& mesh);

}  // namespace skerry::mesh
