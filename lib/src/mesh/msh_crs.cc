#include "mesh/msh_file.h"
#include "support/files.h"
#include "support/limits.h"
#include "support/text.h"

namespace skerry::mesh {

std::optional<geo::Crs> crs_of_msh(const fs::path& file) {
  const fs::path prj = fs::path(file).replace_extension(".prj");
  if (!fs::exists(prj)) return std::nullopt;
  const std::string definition = read_text(prj, limits::scenario_bytes);
  const geo::Crs crs = blame({prj.string()}, [&] { return geo::Crs(definition); });
  if (crs.is_geographic()) {
    refuse({prj.string()},
           "puts the mesh in degrees, in which distances are distorted. Project the "
           "mesh; or, if this file belongs to other data, rename the mesh.");
  }
  return crs;
}

}  // namespace skerry::mesh
