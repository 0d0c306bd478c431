// A disk cache of the meshes of coastlines, so that an unchanged coast is not meshed again.
#pragma once

#include "mesh/mesh.h"
#include "scenario/scenario.h"

namespace skerry::setup {

/// Returns the cached mesh of this domain and repeats its notes, or else calls `make` and caches
/// the result. A cache that cannot be read or written is ignored.
mesh::Mesh stored_or_made(const scenario::Domain& domain, const Notify& notify,
                          const std::function<mesh::Mesh(const Notify&)>& make);

}  // namespace skerry::setup
