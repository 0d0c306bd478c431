#include "setup/placement/regions.h"

#include "mesh/topology.h"
#include "setup/placement/nodal_supports.h"
#include "support/csv.h"
#include "support/stopping.h"
#include "support/text.h"

#include <numbers>

namespace skerry::setup {
namespace {

using scenario::Region;

/// Returns the plot's corners, anticlockwise. A circle becomes a polygon of the same area.
std::vector<Point> plot_outline(const Region& region, Point centre) {
  const double x = region.extent[0] / 2;
  const double y = region.extent[1] / 2;
  if (region.plot == Region::Plot::rectangle)
    return {centre + Point{-x, -y}, centre + Point{x, -y}, centre + Point{x, y},
            centre + Point{-x, y}};
  constexpr int corners = 48;
  const double angle = 2 * std::numbers::pi / corners;
  const double radius = x * std::sqrt(angle / std::sin(angle));
  std::vector<Point> outline;
  outline.reserve(corners);
  for (int k = 0; k < corners; ++k)
    outline.push_back(centre + radius * Point{std::cos(k * angle), std::sin(k * angle)});
  return outline;
}

/// The part of a convex polygon that lies to the left of the line from a to b.
std::vector<Point> left_of(const std::vector<Point>& polygon, Point a, Point b) {
  std::vector<Point> part;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Point p = polygon[k];
    const Point q = polygon[(k + 1) % polygon.size()];
    const double here = cross(b - a, p - a);
    const double there = cross(b - a, q - a);
    if (here >= 0) part.push_back(p);
    if (here * there < 0) part.push_back(p + (here / (here - there)) * (q - p));
  }
  return part;
}

/// Returns the integral of each node's basis function over the plot. The plot is clipped to each
/// cell and split into triangles, on which the centroid rule is exact for linear functions.
std::map<int, double> areas_in_plot(const Region& region, Point centre, const mesh::Mesh& mesh) {
  const std::vector<Point> outline = plot_outline(region, centre);
  const Box box = bounding_box(outline);
  std::map<int, double> areas;
  for (const mesh::Cell& cell : mesh.cells) {
    const auto add = [&](Point middle, double measure) {
      const auto hats = mesh.barycentric(cell, middle);
      for (int k = 0; k <= mesh.dimension && measure > 0; ++k)
        areas[cell.nodes[k]] += measure * std::max(hats[k], 0.0);
    };
    const std::array corners = {mesh.nodes[cell.nodes[0]], mesh.nodes[cell.nodes[1]],
                                mesh.nodes[cell.nodes[mesh.dimension]]};
    const double from = std::max(box.low.x, std::ranges::min(corners, {}, &Point::x).x);
    const double to = std::min(box.high.x, std::ranges::max(corners, {}, &Point::x).x);
    if (mesh.dimension == 1) add({(from + to) / 2, 0}, to - from);
    if (mesh.dimension == 1 || to <= from ||
        std::ranges::min(corners, {}, &Point::y).y >= box.high.y ||
        std::ranges::max(corners, {}, &Point::y).y <= box.low.y)
      continue;
    std::vector<Point> part = outline;
    for (std::size_t k = 0; k < 3; ++k) part = left_of(part, corners[k], corners[(k + 1) % 3]);
    for (std::size_t k = 2; k < part.size(); ++k)
      add((1.0 / 3) * (part[0] + part[k - 1] + part[k]),
          cross(part[k - 1] - part[0], part[k] - part[0]) / 2);
  }
  return areas;
}

FoundRegion find_stretch(const Region& region, const ZonedMesh& zoned,
                         std::optional<mesh::Islands>& islands) {
  const mesh::Mesh& mesh = zoned.mesh;
  const std::vector<bool> zones = scenario::zones_in(
      region.zone.value.empty() ? Setting{"all"} : region.zone, mesh.zone_names());
  int island = -1;
  if (!is_missing(region.island.value) && lower_case(region.island.value) != "all") {
    if (!islands) islands = mesh::uncut_islands(mesh, zoned.links);
    if (!to_number(region.island.value))
      refuse(region.island.place,
             "islands go by their numbers, from 1 for the largest, as in islands.csv. Give that.");
    island = static_cast<int>(whole_number(region.island, 1, islands->areas.size())) - 1;
  }
  std::map<int, double> areas;
  for (const mesh::Cell& cell : mesh.cells) {
    if (!zones[cell.zone] || (island >= 0 && islands->of_node[cell.nodes[0]] != island)) continue;
    for (const int node : mesh.corners(cell))
      areas[node] += mesh.measure(cell) / (mesh.dimension + 1);
  }
  if (areas.empty())
    refuse(region.zone.place, "this island has no land in this zone. Correct one of the two.");
  const bool is_one_zone = std::ranges::count(zones, true) == 1;
  return {{areas.begin(), areas.end()},
          is_one_zone ? static_cast<int>(std::ranges::find(zones, true) - zones.begin()) : -1};
}

}  // namespace

std::vector<FoundRegion> find_regions(std::span<const Region> regions, const ZonedMesh& zoned,
                                      bool has_coast, const Notify& notify) {
  const mesh::Mesh& mesh = zoned.mesh;
  Projector on_map(mesh);
  std::optional<mesh::Islands> islands;
  std::vector<FoundRegion> found;
  for (const Region& region : regions) {
    stop_if_asked();
    if (!region.at) {
      found.push_back(find_stretch(region, zoned, islands));
      continue;
    }
    const Point centre = on_map(*region.at);
    const std::map<int, double> areas = region.plot == Region::Plot::none
                                            ? std::map<int, double>()
                                            : areas_in_plot(region, centre, mesh);
    const mesh::Location land = areas.empty()
                                    ? find_land(*region.at, centre, 0, mesh, has_coast, notify)
                                    : mesh::locate(mesh, centre);
    mesh::NodeWeights weights(areas.begin(), areas.end());
    if (region.plot == Region::Plot::none) {
      weights = mesh::weights_at(mesh, land);
    } else if (areas.empty()) {
      std::ranges::copy(areas_in_plot(region, land.point, mesh), std::back_inserter(weights));
    }
    found.push_back({std::move(weights), mesh.cells[land.cell].zone, land.point});
  }
  return found;
}

}  // namespace skerry::setup
