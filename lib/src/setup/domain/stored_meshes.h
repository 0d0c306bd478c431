// Meshes of coastlines, kept on the disk so that a coast that has not changed is not meshed again.
#pragma once

#include "mesh/mesh.h"
#include "scenario/scenario.h"

namespace skerry::setup {

/// What `make` gives for this domain, with the same notes. A store that cannot be read or written
/// is passed over.
mesh::Mesh stored_or_made(const scenario::Domain& domain, const Notify& notify,
                          const std::function<mesh::Mesh(const Notify&)>& make);

}  // namespace skerry::setup
