#include "setup/domain/migration.h"

#include "geo/coast.h"
#include "geo/island.h"
#include "geo/projection.h"
#include "geo/rings.h"
#include "geo/zones.h"
#include "mesh/generate.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <gmsh.h>

namespace skerry::setup {
namespace {

/// The first release centred the map on the whole file, and closed cracks only between parcels. It
/// kept the trailing zeros of numbers in zone names, and read the files of zones whole.
geo::Coast coast_of_first_release(const geo::IslandRequest& request, const Notify& notify) {
  geo::Coast coast = geo::read_coast(request, positive_number(request.cell_size), notify);
  geo::LayerRequest file = geo::layer_of_coast(request);
  file.padded_reals = true;
  coast.layer = geo::read_layer(file, ignore_diagnostic);
  if (coast.layer.crs) coast.map = geo::map_around(coast.layer).crs;
  geo::Layer unlabelled = coast.layer;
  for (geo::Feature& feature : unlabelled.features) feature.label.clear();
  coast.land =
      geo::regions_on_map(std::move(unlabelled), coast.map, ignore_diagnostic).front().second;
  if (!request.zone_field.value.empty())
    coast.land = coast.land.buffered(1e-3, true).buffered(-1e-3, true);
  const std::vector<geo::Polygon> islands = coast.land.polygons();
  if (const auto count = to_number(request.keep_largest.value);
      count && *count < static_cast<double>(islands.size()))
    coast.land = geo::Region(geo::largest_islands(islands, static_cast<std::size_t>(*count)));
  coast.source = coast.land;
  coast.window.reset();
  return coast;
}

/// It traced each raster zone by itself, from interpolated values, and filled any gap within a cell
/// and two pixels of the data.
geo::Region outline_of_first_release(const geo::ZoneSource& zone, const Box& land,
                                     double cell_size) {
  const geo::ZoneRaster& raster = *zone.raster;
  const geo::Pixels& pixels = raster.pixels();
  const geo::Grid& grid = raster.grid();
  const Point middle = midpoint(land.low, land.high);
  const std::vector<Point> cell = raster.raster().in_pixels({middle, middle + Point{0, cell_size}});
  const double reach = 2 + distance(cell[0], cell[1]);
  std::vector<std::uint16_t> mask;
  for (int row = 0; row < grid.rows; ++row) {
    std::vector<Point> centres(grid.columns);
    for (int column = 0; column < grid.columns; ++column)
      centres[column] = grid.centre(column, row);
    for (const Point place : raster.raster().in_pixels(centres)) {
      const double value = pixels.interpolated(place);
      const bool holds = std::isnan(value)
                             ? zone.values->holds(pixels, pixels.nearest(place, reach))
                             : zone.values->holds(value);
      mask.push_back(holds ? 1 : 0);
    }
  }
  return geo::Region(geo::outlines_of(grid, std::move(mask), 1, 3).front());
}

mesh::Mesh domain_of_first_release(const scenario::Domain& domain, const Notify& notify) {
  if (domain.kind != scenario::DomainKind::coastline) return load_domain(domain, notify);
  const geo::Coast coast = coast_of_first_release(domain.island, notify);
  const geo::ZoneReader read_zones = [&](const std::vector<geo::Polygon>& land, double cell_size) {
    std::vector<geo::ZoneSource> zones =
        geo::gather_zones(domain.island, coast, land, cell_size, notify);
    const Box box = geo::box_around(land);
    for (geo::ZoneSource& zone : zones) {
      if (zone.raster) zone.shape = outline_of_first_release(zone, box, cell_size);
      if (zone.kind == geo::ZoneSource::Kind::polygons)
        zone.shape = zone.source.within(box.grown(cell_size));  // with its cracks
    }
    return zones;
  };
  return mesh::triangulate(geo::island_of(domain.island, coast, read_zones, notify));
}

}  // namespace

ZonedMesh remade_mesh(const scenario::Scenario& scenario, output::MeshRules rules,
                      const Notify& notify) {
  // Another version of Gmsh may place or number the nodes differently, even if it makes as many.
  const bool has_gmsh_of_releases = GMSH_API_VERSION_MAJOR == 4 && GMSH_API_VERSION_MINOR == 8;
  if (!has_gmsh_of_releases && rules != output::MeshRules::current &&
      scenario.domain.kind == scenario::DomainKind::coastline)
    throw InputError(
        "cannot resume, because an earlier release began this run and did not store its mesh, "
        "which only Gmsh 4.8 can make again. Resume it once on Debian 12, which stores the mesh; "
        "or run without --resume.");
  const bool is_first = rules == output::MeshRules::first_release;
  return {(is_first ? domain_of_first_release : load_domain)(scenario.domain, notify),
          scenario,
          notify,
          {.breaks_ties = !is_first, .cuts_at_walls = rules == output::MeshRules::current}};
}

}  // namespace skerry::setup
