#include <skerry/study/meshing.h>

#include "geo/gis_file.h"
#include "mesh/generate.h"
#include "mesh/msh_file.h"
#include "mesh/reprojection.h"
#include "output/zone_picture.h"
#include "setup/domain/zone_areas.h"
#include "setup/warnings.h"
#include "support/limits.h"
#include "support/text.h"
#include "support/units.h"

#include <fmt/format.h>
#include <unistd.h>
#include "support/diagnostics.h"

namespace skerry::workflows {
namespace {

bool is_script(const geo::IslandRequest& request) {
  return geo::extension_of(request.coast.value) == ".geo";
}

/// Refuses a target that cannot be written, or whose .prj belongs to other data, like a Shapefile.
void require_safe_target(const geo::IslandRequest& request, const fs::path& file) {
  const Place place{file.string()};
  if (geo::extension_of(file) != ".msh")
    refuse(place, "the name of a mesh must end in .msh. Change it.");
  const fs::path prj = fs::path(file).replace_extension(".prj");
  // The user's own .prj may georeference the mesh of a .geo script, and is then left as it is.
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

/// Returns OUT.png or, if the user has a picture of that name, OUT-zones.png, OUT-zones-2.png, ...
fs::path picture_name(const fs::path& file) {
  fs::path name = fs::path(file).replace_extension(".png");
  for (int n = 1; fs::exists(name) && !output::is_zone_picture(name); ++n)
    name.replace_filename(
        fmt::format("{}-zones{}.png", file.stem().string(), n > 1 ? fmt::format("-{}", n) : ""));
  return name;
}

MeshResult write_files(const mesh::Mesh& mesh, const geo::Island* island, const fs::path& file) {
  mesh::write_msh(mesh, file);
  const fs::path picture = picture_name(file);
  write_atomically(picture, output::zone_picture(mesh, island));
  const setup::MeshReport account =
      island != nullptr ? setup::account_of(mesh, *island) : setup::account_of(mesh);
  return {account.text, texts_of(account.warnings), picture, account.warnings};
}

void refuse_options_of_coasts(const geo::IslandRequest& request, const std::string& remedy) {
  for (const auto* list : {&request.zones, &request.zone_radii, &request.raster_zones,
                           &request.bands, &request.zone_sizes}) {
    if (!list->empty()) refuse({request.coast.value}, remedy);
  }
  for (const Setting* setting :
       {&request.layer, &request.select, &request.island_at, &request.zone_field,
        &request.zones_from, &request.keep_largest, &request.coast_size, &request.rest}) {
    if (!setting->value.empty()) refuse({request.coast.value}, remedy);
  }
}

void use_given_crs(const Setting& crs, mesh::Mesh& mesh) {
  if (crs.value.empty()) return;
  mesh.crs = blame(crs.place, [&] { return geo::Crs(crs.value); });
  if (mesh.crs->is_geographic())
    refuse(crs.place, "a mesh cannot be in degrees. Draw it in a projected system.");
}

mesh::Mesh true_copy(const geo::IslandRequest& request, const fs::path& file,
                     const Notify& notify) {
  const Place place{request.coast.value};
  const std::string remedy =
      "a mesh is only moved to an equal-area projection, and keeps its cells and zones. Give it "
      "only --crs.";
  refuse_options_of_coasts(request, remedy);
  if (!request.cell_size.value.empty()) refuse(place, remedy);
  if (std::error_code ignored; fs::equivalent(request.coast.value, file, ignored))
    refuse(place, "the copy would replace it. Give another name with -o.");
  mesh::Mesh mesh = mesh::read_msh(request.coast.value, notify);
  use_given_crs(request.crs, mesh);
  if (!mesh.crs)
    refuse(place, "has no .prj file beside it. Name its coordinate system with --crs.");
  blame(place, [&] { mesh::reproject(mesh); });
  return mesh;
}

geo::IslandRequest request_of(const std::string& coast, const MeshOptions& options) {
  geo::IslandRequest request{{coast}, {}};
  const std::map<std::string, Setting*> singles = {{"size", &request.cell_size},
                                                   {"layer", &request.layer},
                                                   {"select", &request.select},
                                                   {"island-at", &request.island_at},
                                                   {"crs", &request.crs},
                                                   {"zones", &request.zones_from},
                                                   {"zone-field", &request.zone_field},
                                                   {"rest", &request.rest},
                                                   {"keep-largest", &request.keep_largest},
                                                   {"coast-size", &request.coast_size}};
  // These may be repeated, each time as NAME=VALUE.
  const std::map<std::string, std::pair<geo::IslandRequest::Named*, const char*>> lists = {
      {"zone", {&request.zones, "NAME=FILE"}},
      {"zone-radius", {&request.zone_radii, "NAME=KM"}},
      {"raster-zone", {&request.raster_zones, "NAME=FILE@VALUES"}},
      {"band", {&request.bands, "NAME=KM"}},
      {"zone-size", {&request.zone_sizes, "NAME=KM"}}};
  std::vector<std::string> known;
  for (const auto& [name, setting] : singles) setting->place = {"--" + known.emplace_back(name)};
  for (const auto& entry : lists) known.push_back(entry.first);
  for (const auto& [option, value] : options) {
    look_up({option}, known, "option");
    if (singles.contains(option)) {
      singles.at(option)->value = value;
      continue;
    }
    const auto [list, form] = lists.at(option);
    const std::size_t equals = value.find('=');
    if (equals == std::string::npos)
      refuse({"--" + option}, quote(value) + " has no '='. Write " + form + ".");
    const std::string name = squeeze(decode(value.substr(0, equals)));
    list->push_back({name, {value.substr(equals + 1), {"--" + option + " " + name}}});
  }
  // Lengths are converted to kilometres, except for a .geo script, which has its own unit.
  if (!is_script(request)) {
    for (Setting* length : {&request.cell_size, &request.coast_size})
      length->value = in_unit(*length, kilometre);
    for (auto* list : {&request.zone_radii, &request.bands, &request.zone_sizes}) {
      for (auto& entry : *list) entry.second.value = in_unit(entry.second, kilometre);
    }
  }
  return request;
}

MeshResult make_mesh_file(const geo::IslandRequest& request, const fs::path& file,
                          const Notify& notify) {
  require_safe_target(request, file);
  if (geo::extension_of(request.coast.value) == ".msh")
    return write_files(true_copy(request, file, notify), nullptr, file);
  if (is_script(request)) {
    refuse_options_of_coasts(
        request,
        "a .geo script states its own zones and refinement. Give it only --size and --crs.");
    mesh::Mesh mesh = mesh::triangulate_script(request.coast.value, request.cell_size, notify);
    use_given_crs(request.crs, mesh);
    mesh::warn_of_distortion(mesh, file.string(), notify);
    return write_files(mesh, nullptr, file);
  }
  if (request.cell_size.value.empty())
    refuse(request.cell_size.place,
           "the cell size is missing. Give it in kilometres, as in --size 0.5.");
  const geo::Island island = geo::prepare_island(request, notify);
  return write_files(mesh::triangulate(island), &island, file);
}

}  // namespace
}  // namespace skerry::workflows

skerry::MeshResult skerry::make_mesh(const std::string& coast, const fs::path& file,
                                     const MeshOptions& options, const Notify& notify) {
  return workflows::make_mesh_file(workflows::request_of(coast, options), file,
                                   setup::listener(notify));
}
