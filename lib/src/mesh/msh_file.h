// Reading and writing of Gmsh's MSH files. The CRS of FILE.msh is stored in FILE.prj.
#pragma once

#include <skerry/support/error.h>
#include "mesh/mesh.h"
#include "support/files.h"

namespace skerry::mesh {

/// Reads MSH 2.2, 4.0 or 4.1, as text or binary. Never runs a script.
Mesh read_msh(const fs::path& file, const Notify& notify);

/// Writes MSH 4.1 as text, with a named physical surface for each zone and a physical curve for
/// each tagged line.
void write_msh(const Mesh& mesh, const fs::path& file);

/// Reads the CRS from the .prj file beside `file`, if there is one.
std::optional<geo::Crs> crs_of_msh(const fs::path& file);

}  // namespace skerry::mesh
