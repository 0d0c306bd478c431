// The picture that `skerry mesh` writes: the zones as the files have them, beside the zones as they
// were meshed.
#pragma once

#include "geo/island.h"
#include "mesh/mesh.h"
#include "support/files.h"

namespace skerry::output {

/// The bytes of a PNG file. With no `island`, it shows the mesh alone.
std::string zone_picture(const mesh::Mesh& mesh, const geo::Island* island);

/// Whether a file is such a picture, and so may be replaced.
bool is_zone_picture(const fs::path& file);

}  // namespace skerry::output
