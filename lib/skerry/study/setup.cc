#include <skerry/study/setup.h>

#include <skerry/accuracy/patches.h>
#include <skerry/study/validate.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::study {
namespace {

/// A site in a file with no system is in degrees if it can be, and otherwise like the coast.
Point on_map(const scenario::Position& at, const mesh::Mesh& mesh,
             std::map<std::string, geo::Transform>& transforms) {
  const std::vector<double>& given = at.coordinates;
  const Point point{given.empty() ? 0 : given[0], given.size() > 1 ? given[1] : 0};
  if (!mesh.crs) return at.from_file ? mesh.file_defaults.scale * point : point;
  const bool fits_globe = std::abs(point.x) <= 360 && std::abs(point.y) <= 90;
  const std::optional<geo::Crs> crs = at.crs         ? at.crs
                                      : fits_globe   ? geo::Crs::lon_lat()
                                      : at.from_file ? mesh.file_defaults.crs
                                                     : std::nullopt;
  const Point mapped =
      crs ? transforms.try_emplace(crs->wkt(), *crs, *mesh.crs).first->second(point)
          : Point{NAN, NAN};
  if (std::isfinite(mapped.x)) return mapped;
  refuse(at.place, std::string("these are no longitude and latitude. On a georeferenced mesh, give "
                               "those two, in degrees and in that order") +
                       (at.from_file ? "; or put a .prj file beside this one." : "."));
}

/// The place on the mesh. One just offshore moves to the shore, since a simplified coast misses
/// the true one by up to a cell; so does one whose circle of `radius` is well over the land.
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

}  // namespace

Checked::Checked(scenario::Scenario the_scenario, const ZonedMesh& zoned, const Notify& notify)
    : scenario(std::move(the_scenario)),
      system(scenario, zoned.mesh.zone_names(), zoned.mesh.crs.has_value()) {
  std::ranges::for_each(scenario.notes, notify);
  validate(scenario, system, zoned.mesh, zoned.map_variables, notify);
  const auto report_if_late = [&](const std::string& what, double time) {
    if (time > scenario.time.end)
      notify(fmt::format(
          "Warning: {} comes at t = {:g}, after the End. Times count from the start of the run.",
          what, time));
  };
  for (const auto& release : scenario.releases)
    report_if_late("a release of " + scenario.model().species[release.species].name, release.time);
  for (const auto& control : scenario.controls)
    report_if_late("the control '" + control.name + "'", control.period.from);
  for (const auto& fence : scenario.fences)
    report_if_late("the fence '" + fence.name + "'", fence.period.from);
  std::map<std::string, geo::Transform> transforms;
  using Kind = scenario::Domain::Kind;
  const bool has_coast =
      scenario.domain.kind == Kind::mesh || scenario.domain.kind == Kind::coastline;
  for (const scenario::Release& release : scenario.releases) {
    releases.push_back(
        mesh::weights_around(zoned.mesh,
                             find_land(release.at, on_map(release.at, zoned.mesh, transforms),
                                       release.radius, zoned.mesh, has_coast, notify),
                             release.radius));
  }
  for (const scenario::Probe& probe : scenario.output.probes) {
    probes.push_back(
        mesh::weights_at(zoned.mesh, find_land(probe.at, on_map(probe.at, zoned.mesh, transforms),
                                               0, zoned.mesh, has_coast, notify)));
  }
}

void Checked::warn_of_patches(const ZonedMesh& zoned, const Notify& notify) const {
  accuracy::warn_of_narrow_patches(scenario, system, zoned.mesh, zoned.gates, zoned.map_variables,
                                   zoned.where, notify);
}

solver::Evolution evolution_of(Checked checked, const ZonedMesh& zoned,
                               std::shared_ptr<const fem::Discretisation> space) {
  return {std::make_unique<solver::Problem>(std::move(checked.scenario), std::move(checked.system),
                                            std::move(space)),
          zoned.map_variables, checked.releases};
}

std::shared_ptr<const fem::Discretisation> space_of(const ZonedMesh& zoned,
                                                    const fem::Communicator& communicator) {
  return std::make_shared<fem::Discretisation>(
      fem::discretise(zoned.mesh, zoned.gates, communicator));
}

Notify listener(const Notify& notify, const fem::Communicator& communicator) {
  return notify && communicator.is_root() ? notify : [](const std::string&) {};
}

Notify Warnings::listener() {
  return [this](const std::string& note) {
    const bool warns = note.starts_with("Warning") || note.find(": warning: ") != std::string::npos;
    if (warns && std::ranges::count(heard_, decode(note)) > 0) return;
    if (warns) heard_.push_back(decode(note));
    notify_(note);
  };
}

}  // namespace skerry::study
