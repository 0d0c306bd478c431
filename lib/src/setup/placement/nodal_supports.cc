#include "setup/placement/nodal_supports.h"

#include "support/stopping.h"
#include "support/text.h"

#include <fmt/format.h>
#include "geo/datum.h"
#include "mesh/topology.h"
#include "solver/jumps/jump_map.h"
#include "support/coarse_mesh.h"
#include "support/diagnostics.h"

namespace skerry::setup {

namespace {

std::vector<Placement>& all_placements() {
  static std::vector<Placement> placements;
  return placements;
}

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
  // If no system puts the points on the map, the likeliest one gives the most useful message.
  std::optional<geo::Crs> chosen = systems.empty() ? std::nullopt : std::optional(systems.front());
  systems.push_back(*mesh_.crs);
  const Box map = bounding_box(mesh_.nodes).grown(2 * mesh::typical_cell(mesh_));
  std::optional<Point> found;
  for (const geo::Crs& system : systems) {
    // An error of a few hundred metres does not matter here, so an unknown datum shift is allowed.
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
    (has_coast ? refuse_on_these_cells : refuse)(
        at.place,
        fmt::format("this point is in the sea or a lake, {} from the nearest land, which is at "
                    "{:.6g}, {:.6g}. Move it onto land{}.",
                    offshore, nearest.x, nearest.y, mesh.crs ? "; longitude comes first" : ""));
  }
  notify(note_at(at.place, "this point is {} offshore, and moves to {:.6g}, {:.6g}.", offshore,
                 nearest.x, nearest.y));
  return location;
}

std::vector<Point> places_of(const std::vector<scenario::Trap>& traps, const mesh::Mesh& mesh) {
  Projector on_map(mesh);
  std::vector<Point> places;
  places.reserve(traps.size());
  for (const scenario::Trap& trap : traps) places.push_back(on_map(trap.at));
  return places;
}

mesh::Location PlacementRequest::land_at(const scenario::Position& at, double radius) {
  stop_if_asked();
  return find_land(at, on_map(at), radius, zoned.mesh, config.has_coast(), notify);
}

void add_placement(Placement placement) { all_placements().push_back(std::move(placement)); }

solver::NodalSupports supports_of(const scenario::RunConfig& config,
                                  const solver::EquationSystem& system, const ZonedMesh& zoned,
                                  const ConfigWithSupports* known, const Notify& notify) {
  PlacementRequest request{config, system, zoned, known, notify, Projector(zoned.mesh)};
  solver::NodalSupports supports;
  supports.traps.resize(config.controls.size());
  for (const Placement& place : all_placements()) place(request, supports);
  if (known != nullptr) {
    supports.probes = known->supports.probes;
    return supports;
  }
  for (const scenario::Probe& probe : config.output.probes)
    supports.probes.push_back(mesh::weights_at(zoned.mesh, request.land_at(probe.at, 0)));
  return supports;
}

}  // namespace skerry::setup
