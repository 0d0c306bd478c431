#pragma once

#include <skerry/study/account.h>
#include <skerry/support/files.h>

namespace skerry::study {

struct MeshFiles {
  Account account;
  fs::path picture;
};

/// What `skerry mesh` does, for a coastline, a .geo script, or a mesh in a distorting projection.
MeshFiles make_mesh_file(const geo::IslandRequest& request, const fs::path& file,
                         const Notify& notify);

}  // namespace skerry::study
