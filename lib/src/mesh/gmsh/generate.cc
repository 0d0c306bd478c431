#include "mesh/generate.h"

#include "mesh/delaunay.h"
#include "mesh/gmsh/gmsh_session.h"
#include "support/limits.h"
#include "support/stopping.h"
#include "support/text.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <map>
#include "mesh/plugin.h"
#include "support/diagnostics.h"

namespace skerry::mesh {
namespace {

/// Adds the map to Gmsh's model. Returns the zone of each surface, by its tag.
std::map<int, int> add_geometry(const geo::PlanarMap& map) {
  std::vector<geo::Line> lines;
  std::map<std::pair<Point, Point>, int> curve_between;  // negative if the edge is reversed
  std::vector<bool> added(map.vertices.size());
  for (const geo::PlanarMap::Edge& edge : map.edges) {
    for (const int v : {edge.from, edge.to}) {
      if (!added[v]) gmsh::model::geo::addPoint(map.vertices[v].x, map.vertices[v].y, 0, 0, v + 1);
      added[v] = true;
    }
    const geo::Line& line =
        lines.emplace_back(geo::Line{map.vertices[edge.from], map.vertices[edge.to]});
    const int curve = static_cast<int>(lines.size());
    gmsh::model::geo::addLine(edge.from + 1, edge.to + 1, curve);
    gmsh::model::geo::mesh::setTransfiniteCurve(curve, 2);
    curve_between[{line[0], line[1]}] = curve;
    curve_between[{line[1], line[0]}] = -curve;
  }

  std::map<int, int> zone_of_surface;
  for (const geo::Polygon& face : geo::faces_of(lines)) {
    const int first = curve_between.at({face[0][0], face[0][1]});
    const int zone = first > 0 ? map.edges[first - 1].left : map.edges[-first - 1].right;
    if (zone == geo::water) continue;
    std::vector<int> loops;
    for (const geo::Line& ring : face) {
      std::vector<int> curves;
      for (std::size_t k = 1; k < ring.size(); ++k)
        curves.push_back(curve_between.at({ring[k - 1], ring[k]}));
      loops.push_back(gmsh::model::geo::addCurveLoop(curves));
    }
    zone_of_surface[gmsh::model::geo::addPlaneSurface(loops)] = zone;
  }
  gmsh::model::geo::synchronize();
  return zone_of_surface;
}

/// If any surfaces are in physical groups, removes the others, as Gmsh does when it saves.
void drop_ungrouped_surfaces(const Notify& notify) {
  double saves_all = 0;
  gmsh::option::getNumber("Mesh.SaveAll", saves_all);
  gmsh::vectorpair surfaces;
  gmsh::model::getEntities(surfaces, 2);
  const auto grouped = std::erase_if(surfaces, [](const std::pair<int, int>& surface) {
    std::vector<int> groups;
    gmsh::model::getPhysicalGroupsForEntity(2, surface.second, groups);
    return !groups.empty();
  });
  if (grouped == 0 || surfaces.empty() || saves_all != 0) return;
  gmsh::model::removeEntities(surfaces);
  notify(fmt::format("{} surface(s) in no physical group were left out, as Gmsh leaves them out.",
                     surfaces.size()));
}

/// Sets Gmsh's largest cell size. `cell_size` is in the coordinates of the saved mesh, which are
/// `scale` times the coordinates in the script.
void limit_cells(const Setting& cell_size, double scale, const Notify& notify) {
  Box box;
  double z = 0;
  gmsh::model::getBoundingBox(-1, -1, box.low.x, box.low.y, z, box.high.x, box.high.y, z);
  double size = positive_number(cell_size) / scale;
  if (scale < 1 && size > std::max(box.width(), box.height())) {
    notify(
        "The cell size is larger than the scaled land, so it is taken in the script's own unit.");
    size *= scale;
  }
  geo::require_cell_count(box.width() * box.height() / (size * size), cell_size);
  gmsh::option::setNumber("Mesh.MeshSizeMax", size);
}

}  // namespace

Mesh by_gmsh::triangulate(const geo::Island& island) {
  Mesh mesh;
  const auto complaint = with_gmsh([&] {
    stop_if_asked();
    gmsh::option::setNumber("Geometry.AutoCoherence", 0);
    const std::map<int, int> zone_of_surface = add_geometry(island.map);
    std::map<int, std::vector<int>> surfaces_of_zone;
    for (const auto& [surface, zone] : zone_of_surface) surfaces_of_zone[zone].push_back(surface);
    for (const auto& [zone, surfaces] : surfaces_of_zone)
      gmsh::model::addPhysicalGroup(2, surfaces, zone + 1);

    gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
    gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);
    gmsh::option::setNumber("Mesh.MeshSizeMax", island.sizes.usual());
    gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-2);  // each curve is one edge anyway
    // Gmsh passes z, and in later versions its own size too. Neither is needed.
    gmsh::model::mesh::setSizeCallback(
        [&](int dimension, int tag, double x, double y, auto... /*unused*/) {
          if (is_asked_to_stop())
            return 1e9;  // Gmsh cannot be interrupted, but huge cells let it finish quickly
          return island.sizes.at({x, y}, dimension == 2 ? zone_of_surface.at(tag) : geo::water);
        });
    stop_if_asked();
    gmsh::model::mesh::generate(2);
    mesh = current_gmsh_mesh(ignore_diagnostic);
  });

  stop_if_asked();

  // The groups had no names, so each zone's id is its position among the island's zones, plus one.
  for (Cell& cell : mesh.cells) cell.zone = mesh.zones[cell.zone].id - 1;
  mesh.zones.clear();
  for (const std::string& name : island.zones)
    mesh.zones.push_back({name, static_cast<int>(mesh.zones.size()) + 1});
  double meshed = 0;
  double whole = 0;
  for (const double area : geo::zone_areas(island.map, island.zones.size())) whole += area;
  for (const double area : mesh.zone_areas()) meshed += area;
  if (complaint || std::abs(meshed - whole) > 1e-8 * whole) {
    throw std::runtime_error("Gmsh could not mesh this outline (" +
                             complaint.value_or("part of the land is missing") +
                             "). Try a slightly different cell size, and please report it.");
  }
  improve_quality(mesh, [&](Point p) { return island.sizes.at(p); });
  mesh.crs = island.crs;
  mesh.file_defaults = island.file_defaults;
  return mesh;
}

Mesh by_gmsh::triangulate_script(const fs::path& script, const Setting& cell_size,
                                 const Notify& notify) {
  require_file(script, limits::gis_bytes);
  if (!cell_size.value.empty()) positive_number(cell_size);
  Mesh mesh;
  const auto complaint = blame({script.string()}, [&] {
    return with_gmsh([&] {
      gmsh::merge(fs::absolute(script).string());
      double scale = 1;
      gmsh::option::getNumber("Mesh.ScalingFactor", scale);
      if (!(scale > 0)) throw InputError("its Mesh.ScalingFactor is not positive. Correct it.");
      if (!cell_size.value.empty()) limit_cells(cell_size, scale, notify);
      gmsh::vectorpair volumes;
      gmsh::model::getEntities(volumes, 3);
      if (!volumes.empty())
        throw InputError("this is a 3D model. Give the land as plane surfaces.");
      drop_ungrouped_surfaces(notify);
      gmsh::model::mesh::generate(2);
      mesh = current_gmsh_mesh(notify);
      for (Point& node : mesh.nodes) node = scale * node;
    });
  });
  if (complaint)
    refuse({script.string()},
           "Gmsh cannot mesh this script: " + *complaint + ". Correct it in Gmsh.");
  make_monotone(mesh);
  return mesh;
}

}  // namespace skerry::mesh
