#include <skerry/study/meshing.h>

#include <skerry/mesh/generate.h>
#include <skerry/mesh/msh_file.h>
#include <skerry/study/terrain.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <unistd.h>

namespace skerry::study {
namespace {

bool is_script(const geo::IslandRequest& request) {
  return lower_case(fs::path(request.coast.value).extension().string()) == ".geo";
}

/// A mesh named like the Shapefile beside it would replace that file's .prj.
void require_safe_target(const geo::IslandRequest& request, const fs::path& file) {
  const Place place{file.string()};
  if (lower_case(file.extension().string()) != ".msh")
    refuse(place, "the name of a mesh must end in .msh. Change it.");
  const fs::path prj = fs::path(file).replace_extension(".prj");
  // A script's mesh may be georeferenced by a .prj of the user's, which then stays as it is.
  bool is_theirs = fs::exists(prj) && !geo::is_own_prj(prj);
  if (is_theirs && is_script(request)) {
    is_theirs =
        !request.crs.value.empty() &&
        !geo::Crs(request.crs.value).same_as(geo::Crs(read_text(prj, limits::scenario_bytes)));
  }
  if (is_theirs || fs::exists(fs::path(file).replace_extension(".shp"))) {
    refuse(place, "the mesh's coordinate system would go to " + prj.string() +
                      ", which belongs to other data. Give the mesh another name, such as " +
                      fs::path(request.coast.value).stem().string() + "-mesh.msh.");
  }
  std::error_code error;
  const fs::path folder = fs::absolute(file).parent_path();
  fs::create_directories(folder, error);
  if (error || access(folder.c_str(), W_OK) != 0 || fs::is_directory(file))
    refuse(place, "cannot be written. Choose another place with -o.");
}

}  // namespace

std::string make_mesh_file(const geo::IslandRequest& request, const fs::path& file,
                           const Notify& notify) {
  require_safe_target(request, file);
  if (!is_script(request)) {
    if (request.cell_size.value.empty())
      refuse(request.cell_size.place,
             "the cell size is missing. Give it in kilometres, as in --size 0.5.");
    const geo::Island island = geo::prepare_island(request, notify);
    const mesh::Mesh mesh = mesh::triangulate(island);
    mesh::write_msh(mesh, file);
    return mesh_account(mesh, &island);
  }

  if (request.zones.size() + request.raster_zones.size() + request.bands.size() +
              request.zone_sizes.size() >
          0 ||
      !(request.layer.value + request.zone_field.value + request.keep_largest.value +
        request.coast_size.value + request.rest.value)
           .empty()) {
    refuse({request.coast.value},
           "a .geo script states its own zones and refinement. Give it only --size and --crs.");
  }
  mesh::Mesh mesh = mesh::triangulate_script(request.coast.value, request.cell_size, notify);
  if (!request.crs.value.empty())
    mesh.crs = blame(request.crs.place, [&] { return geo::Crs(request.crs.value); });
  if (mesh.crs && mesh.crs->is_geographic())
    refuse(request.crs.place,
           "a mesh cannot be in degrees. Draw the script in a projected system.");
  mesh::write_msh(mesh, file);
  return mesh_account(mesh);
}

}  // namespace skerry::study
