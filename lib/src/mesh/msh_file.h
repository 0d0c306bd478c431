// Gmsh's files. The CRS of FILE.msh stands in FILE.prj.
#pragma once

#include <skerry/support/error.h>
#include "mesh/mesh.h"
#include "support/files.h"

namespace skerry::mesh {

/// MSH 2.2, 4.0 or 4.1, text or binary. Never runs a script.
Mesh read_msh(const fs::path& file, const Notify& notify);

/// MSH 4.1 as text, with one named physical surface for each zone, and one curve for each line.
void write_msh(const Mesh& mesh, const fs::path& file);

/// From the .prj file beside it, if there is one.
std::optional<geo::Crs> crs_of_msh(const fs::path& file);

}  // namespace skerry::mesh
