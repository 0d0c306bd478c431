#include "mesh/plugin.h"

#include "support/plugin.h"

namespace skerry::mesh {
namespace {

const by_gmsh::Functions& plugin() {
  static const auto* const functions =
      static_cast<const by_gmsh::Functions*>(load_plugin("skerry_gmsh"));
  return *functions;
}

}  // namespace

Mesh triangulate(const geo::Island& island) { return plugin().from_island(island); }

Mesh triangulate_script(const fs::path& script, const Setting& cell_size, const Notify& notify) {
  return plugin().from_script(script, cell_size, notify);
}

Mesh read_msh(const fs::path& file, const Notify& notify) {
  return plugin().from_file(file, notify);
}

void write_msh(const Mesh& mesh, const fs::path& file) { plugin().to_file(mesh, file); }

}  // namespace skerry::mesh
