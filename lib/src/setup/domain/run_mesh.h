// A run stores its mesh beside its checkpoints. It then resumes on that mesh, whatever has changed
// in Gmsh or in Skerry's meshing.
//
// The file is the line 'SKERRY-RUN-MESH VERSION', and then a CRC-32 with the packed mesh and the
// notes that were given when it was made.
#pragma once

#include "setup/domain/zoned_mesh.h"
#include "support/diagnostics.h"

namespace skerry::setup {

std::string run_mesh_file(const ZonedMesh& zoned, const Diagnostics& notes);

/// The mesh of the run in the directory, whose notes are repeated. Null if the directory has no
/// checkpoint of this scenario.
std::shared_ptr<const ZonedMesh> mesh_of_run(const scenario::Scenario& scenario,
                                             const fs::path& directory, const Notify& notify);

}  // namespace skerry::setup
