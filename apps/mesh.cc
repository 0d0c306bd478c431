#include <skerry/study/meshing.h>
#include <skerry/support/text.h>

#include "command.h"

namespace skerry::app {
namespace {

auto* single(Setting& setting, const std::string& option, const char* value_name) {
  setting.place = {option};
  return po::value(&setting.value)->value_name(value_name);
}

/// An option that may be repeated, each time as NAME=VALUE.
auto* named(geo::IslandRequest::Named& list, const std::string& option, const char* value_name) {
  return po::value<Arguments>()
      ->value_name(value_name)
      ->notifier([&list, option, value_name](const Arguments& items) {
        for (const std::string& item : items) {
          const std::size_t equals = item.find('=');
          if (equals == std::string::npos)
            refuse({option}, quote(item) + " has no '='. Write " + value_name + ".");
          const std::string name = squeeze(decode(item.substr(0, equals)));
          list.push_back({name, {item.substr(equals + 1), {option + " " + name}}});
        }
      });
}

}  // namespace

int mesh(const Arguments& arguments) {
  geo::IslandRequest request;
  std::string file;
  CommandLine line("mesh", "COAST --size KM -o OUT.msh");
  // clang-format off
  line.add()
      ("size", single(request.cell_size, "--size", "KM"), "the side of a typical triangle")
      ("output,o", po::value(&file)->value_name("OUT.msh"), "the mesh; its CRS goes to OUT.prj, and a picture of its zones to OUT.png")
      ("layer", single(request.layer, "--layer", "NAME"), "which layer of COAST, or `all`; of a raster, the band")
      ("select", single(request.select, "--select", "FIELD=VALUE"), "only these features of COAST")
      ("island-at", single(request.island_at, "--island-at", "LON,LAT"), "only the island with this point")
      ("crs", single(request.crs, "--crs", "CRS"), "the CRS of a file that has none, such as EPSG:32742; m or km for a local grid")
      ("zone", named(request.zones, "--zone", "NAME=FILE"), "a zone from polygons; FILE|LAYER picks a layer")
      ("zone-radius", named(request.zone_radii, "--zone-radius", "NAME=KM"), "that zone is the land within KM of its file's points or lines")
      ("zones", single(request.zones_from, "--zones", "FILE@FIELD"), "a zone for each value of a column in another file, or for each class of a raster FILE")
      ("zone-field", single(request.zone_field, "--zone-field", "FIELD"), "zones from an attribute of COAST's own polygons")
      ("raster-zone", named(request.raster_zones, "--raster-zone", "NAME=FILE@VALUES"), "a zone from a raster: FILE@200..500 for a range, FILE@3,7 for classes")
      ("band", named(request.bands, "--band", "NAME=KM"), "the land within KM of the sea")
      ("rest", single(request.rest, "--rest", "NAME"), "the name of the land in no zone; by default `land`")
      ("keep-largest", single(request.keep_largest, "--keep-largest", "N"), "mesh only the N largest islands")
      ("coast-size", single(request.coast_size, "--coast-size", "KM"), "smaller cells at the shore")
      ("zone-size", named(request.zone_sizes, "--zone-size", "NAME=KM"), "smaller cells in a zone");
  // clang-format on
  if (!line.parse(arguments, 1, 1)) return 0;
  if (file.empty()) refuse({"-o"}, "the mesh has no name. Add -o OUT.msh.");
  request.coast.value = line.operands().front();
  const auto [account, picture] = study::make_mesh_file(request, file, note);
  print(account.text + "\n");
  std::ranges::for_each(account.warnings, note);
  print("Wrote " + file + ", and its zones as " + picture.string() +
        ". In a scenario's Domain, name the mesh with `set Mesh = ...`.\n");
  return 0;
}

}  // namespace skerry::app
