#pragma once

#include <skerry/geo/island.h>

namespace skerry::study {

/// What `skerry mesh` does, for a coastline or a .geo script. Returns the account of the mesh.
std::string make_mesh_file(const geo::IslandRequest& request, const fs::path& file,
                           const Notify& notify);

}  // namespace skerry::study
