#include "setup/placement/nodal_supports.h"
#include "setup/placement/trap_reach.h"

#include "setup/placement/reachable_land.h"
#include "support/stopping.h"
#include "support/text.h"

#include <fmt/format.h>
#include "geo/datum.h"
#include "mesh/topology.h"
#include "setup/placement/regions.h"
#include "solver/jumps/jump_map.h"

namespace skerry::setup {

namespace {

bool fits_globe(Point point) { return std::abs(point.x) <= 360 && std::abs(point.y) <= 90; }

}  // namespace

Point Projector::projected(Point point, const geo::Crs& crs) {
  if (crs.wkt() == mesh_.crs->wkt()) return point;
  return transforms_.try_emplace(crs.wkt(), crs, *mesh_.crs).first->second(point);
}

const std::optional<geo::Crs>& Projector::system_of_file(const scenario::Position& at) {
  const Point middle = *at.middle_of_file;
  if (const auto known = systems_.find(middle); known != systems_.end()) return known->second;
  std::vector<geo::Crs> systems;
  if (fits_globe(middle)) systems.push_back(geo::Crs::lon_lat());
  if (const auto& coast = mesh_.file_defaults.crs;
      coast && (!coast->is_geographic() || fits_globe(middle)))
    systems.push_back(*coast);
  // If none fits, the likeliest gives the most useful message.
  std::optional<geo::Crs> chosen = systems.empty() ? std::nullopt : std::optional(systems.front());
  systems.push_back(*mesh_.crs);
  const Box map = bounding_box(mesh_.nodes).grown(2 * mesh::typical_cell(mesh_));
  std::optional<Point> found;
  for (const geo::Crs& system : systems) {
    // A few hundred metres do not decide this, so a datum whose shift is unknown is no obstacle.
    const Point mapped = geo::Transform(system, geo::map_for(*mesh_.crs, system))(middle);
    if (!map.contains(mapped) || (found && distance(*found, mapped) < 1e-6 * map.width())) continue;
    if (found)
      refuse(
          {at.place.file},
          "has no coordinate system, and its points lie on the map both in " +
              quote(chosen->name()) + " and in " + quote(system.name()) +
              ". Say which is meant: add `set CRS = EPSG:4326` for degrees, `set CRS = mesh`, or "
              "the code of another system.");
    found = mapped;
    chosen = system;
  }
  return systems_[middle] = chosen;
}

Point Projector::operator()(const scenario::Position& at) {
  const std::vector<double>& given = at.coordinates;
  const Point point{given.empty() ? 0 : given[0], given.size() > 1 ? given[1] : 0};
  if (at.is_on_mesh) return point;
  if (!mesh_.crs) return at.middle_of_file ? mesh_.file_defaults.scale * point : point;
  const std::optional<geo::Crs> crs = at.crs              ? at.crs
                                      : at.middle_of_file ? system_of_file(at)
                                      : fits_globe(point) ? std::optional(geo::Crs::lon_lat())
                                                          : std::nullopt;
  const Point mapped =
      crs ? blame(at.place, [&] { return projected(point, *crs); }) : Point{NAN, NAN};
  if (std::isfinite(mapped.x)) return mapped;
  refuse(
      at.place,
      std::string("these are no longitude and latitude. On a georeferenced mesh, give "
                  "those two, in degrees and in that order") +
          (at.middle_of_file ? "; or name their system, with the key CRS or a .prj file." : "."));
}

mesh::Location find_land(const scenario::Position& at, Point point, double radius,
                         const mesh::Mesh& mesh, bool has_coast, const Notify& notify) {
  const mesh::Location location = mesh::locate(mesh, point);
  const double cell = mesh.longest_side(mesh.cells[location.cell]);
  if (location.distance <= 1e-6 * cell) return location;

  const Point nearest =
      mesh.crs ? geo::Transform(*mesh.crs, geo::Crs::lon_lat())(location.point) : location.point;
  const std::string offshore =
      mesh.crs ? fmt::format("{:.3g} km", location.distance * mesh.crs->unit_in_metres() / 1000)
               : fmt::format("{:.3g}", location.distance);
  if (!has_coast || location.distance > std::max(cell, radius / 2)) {
    refuse(at.place,
           fmt::format("this point is in the sea or a lake, {} from the nearest land, which is at "
                       "{:.6g}, {:.6g}. Move it onto land{}.",
                       offshore, nearest.x, nearest.y, mesh.crs ? "; longitude comes first" : ""));
  }
  notify(fmt::format("{}: this point is {} offshore, and moves to {:.6g}, {:.6g}.",
                     describe(at.place), offshore, nearest.x, nearest.y));
  return location;
}

namespace {

bool covers_the_same(const scenario::Release& a, const scenario::Release& b) {
  return a.at.coordinates == b.at.coordinates && a.radius == b.radius &&
         describe(a.at.place) == describe(b.at.place);
}

/// Each island's place is its node nearest to its centroid.
std::shared_ptr<const solver::IslandMap> map_islands(const ZonedMesh& zoned) {
  const mesh::Mesh& mesh = zoned.mesh;
  const mesh::Islands found = mesh::uncut_islands(mesh, zoned.links);
  std::vector<Point> centroids(found.areas.size());
  for (const mesh::Cell& cell : mesh.cells) {
    const int island = found.of_node[cell.nodes[0]];
    centroids[island] =
        centroids[island] + (mesh.measure(cell) / found.areas[island]) * mesh.centre(cell);
  }
  std::vector<Point> places(centroids.size(), {HUGE_VAL, HUGE_VAL});
  for (std::size_t node = 0; node < mesh.nodes.size(); ++node) {
    const int island = found.of_node[node];
    if (distance(mesh.nodes[node], centroids[island]) < distance(places[island], centroids[island]))
      places[island] = mesh.nodes[node];
  }
  if (mesh.crs) geo::Transform(*mesh.crs, geo::Crs::lon_lat())(places);
  return std::make_shared<solver::IslandMap>(solver::IslandMap{found.of_node, found.areas, places});
}

}  // namespace

std::vector<Point> places_of(const std::vector<scenario::Trap>& traps, const mesh::Mesh& mesh) {
  Projector on_map(mesh);
  std::vector<Point> places;
  places.reserve(traps.size());
  for (const scenario::Trap& trap : traps) places.push_back(on_map(trap.at));
  return places;
}

solver::NodalSupports supports_of(const scenario::RunConfig& config, const ZonedMesh& zoned,
                                  const Placed* known, const Notify& notify) {
  const mesh::Mesh& mesh = zoned.mesh;
  Projector on_map(mesh);
  const auto land_at = [&](const scenario::Position& at, double radius) {
    stop_if_asked();
    return find_land(at, on_map(at), radius, mesh, config.has_coast(), notify);
  };
  solver::NodalSupports supports;
  for (std::size_t r = 0; r < config.releases.size(); ++r) {
    const scenario::Release& release = config.releases[r];
    const auto passages_in = [&](const scenario::RunConfig& run) {
      return passages_for(run, release.species, run.releases.at(r).time, zoned.links);
    };
    const auto passages = passages_in(config);
    const bool is_known = known != nullptr &&
                          covers_the_same(release, known->config.releases.at(r)) &&
                          passages == passages_in(known->config);
    supports.releases.push_back(
        is_known ? known->supports.releases[r]
                 : mesh::weights_around(
                       mesh, land_at(release.at, release.has_automatic_radius ? 0 : release.radius),
                       release.radius, passages));
  }
  for (const scenario::Control& control : config.controls) {
    if (control.kind == scenario::Control::Kind::catches) {
      const std::size_t c = supports.traps.size();
      supports.traps.push_back(known != nullptr ? known->supports.traps[c]
                                                : std::vector<mesh::NodeWeights>());
      if (known != nullptr) continue;
      for (FoundRegion& region : find_regions(control.regions, zoned, config.has_coast(), notify))
        supports.traps[c].push_back(std::move(region.weights));
      continue;
    }
    const std::vector<Point> places = places_of(control.traps, mesh);
    supports.traps.push_back(places.empty()
                                 ? std::vector<mesh::NodeWeights>()
                                 : reach_of_traps(config, control, places, zoned, notify));
  }
  for (std::size_t k = 0; k < config.jumps.size(); ++k) {
    supports.jumps.push_back(
        solver::map_jump(config, config.jumps[k], mesh, zoned.shoreline, zoned.links, zoned.walls,
                         known != nullptr ? &known->supports.jumps[k] : nullptr));
  }
  if (!config.jumps.empty())
    supports.islands = known != nullptr ? known->supports.islands : map_islands(zoned);
  if (known != nullptr) {
    supports.probes = known->supports.probes;
    return supports;
  }
  for (const scenario::Probe& probe : config.output.probes)
    supports.probes.push_back(mesh::weights_at(mesh, land_at(probe.at, 0)));
  return supports;
}

}  // namespace skerry::setup
