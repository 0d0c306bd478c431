// The picture that `skerry mesh` writes: the zones of the source files beside those of the mesh.
#pragma once

#include "geo/island.h"
#include "mesh/mesh.h"
#include "support/files.h"

namespace skerry::output {

/// Returns the bytes of a PNG file. If `island` is null, it shows only the mesh.
std::string zone_picture(const mesh::Mesh& mesh, const geo::Island* island);

/// Returns whether zone_picture() made the file, which may then be replaced.
bool is_zone_picture(const fs::path& file);

}  // namespace skerry::output
