#include "command.h"

namespace skerry::app {

int mesh(const Arguments& arguments) {
  MeshOptions options;
  const auto once = [&](const char* option, const char* value_name) {
    return po::value<std::string>()
        ->value_name(value_name)
        ->notifier(
            [&options, option](const std::string& value) { options.emplace_back(option, value); });
  };
  const auto repeated = [&](const char* option, const char* value_name) {
    return po::value<Arguments>()
        ->value_name(value_name)
        ->notifier([&options, option](const Arguments& values) {
          for (const std::string& value : values) options.emplace_back(option, value);
        });
  };
  std::string file;
  CommandLine line("mesh", "COAST --size KM -o OUT.msh");
  // clang-format off
  line.add()
      ("size", once("size", "KM"), "the side of a typical triangle")
      ("output,o", po::value(&file)->value_name("OUT.msh"), "the mesh; its CRS goes to OUT.prj, and a picture of its zones to OUT.png")
      ("layer", once("layer", "NAME"), "which layer of COAST, or `all`; of a raster, the band")
      ("select", once("select", "FIELD=VALUE"), "only these features of COAST")
      ("island-at", once("island-at", "LON,LAT"), "only the island with this point")
      ("crs", once("crs", "CRS"), "the CRS of a file that has none, such as EPSG:32742; m or km for a local grid")
      ("zone", repeated("zone", "NAME=FILE"), "a zone from polygons; FILE|LAYER picks a layer")
      ("zone-radius", repeated("zone-radius", "NAME=KM"), "that zone is the land within KM of its file's points or lines")
      ("zones", once("zones", "FILE@FIELD"), "a zone for each value of a column in another file, or for each class of a raster FILE")
      ("zone-field", once("zone-field", "FIELD"), "zones from an attribute of COAST's own polygons")
      ("raster-zone", repeated("raster-zone", "NAME=FILE@VALUES"), "a zone from a raster: FILE@200..500 for a range, FILE@3,7 for classes")
      ("band", repeated("band", "NAME=KM"), "the land within KM of the sea")
      ("rest", once("rest", "NAME"), "the name of the land in no zone; by default `land`")
      ("keep-largest", once("keep-largest", "N"), "mesh only the N largest islands")
      ("coast-size", once("coast-size", "KM"), "smaller cells at the shore")
      ("zone-size", repeated("zone-size", "NAME=KM"), "smaller cells in a zone");
  // clang-format on
  if (!line.parse(arguments, 1, 1)) return 0;
  if (file.empty()) throw InputError("-o: the mesh has no name. Add -o OUT.msh.");
  const MeshResult made = make_mesh(line.operands().front(), file, options, note);
  print(made.account + "\n");
  std::ranges::for_each(made.diagnostics, note);
  print("Wrote " + file + ", and its zones as " + made.picture.string() +
        ". In a scenario's Domain, name the mesh with `set Mesh = ...`.\n");
  return 0;
}

}  // namespace skerry::app
