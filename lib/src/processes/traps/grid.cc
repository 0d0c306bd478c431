#include "processes/traps/grid.h"

#include "mesh/triangle.h"
#include "scenario/scenario.h"
#include "support/limits.h"

#include <fmt/format.h>

#include <set>

namespace skerry::processes {
namespace {

bool holds(const mesh::Mesh& mesh, const mesh::Cell& cell, Point p) {
  return std::ranges::min(mesh.barycentric(cell, p)) >= -1e-9;
}

/// Returns the points of the grid that lie in the zones, in rows from the south-west.
std::vector<Point> grid_over(const mesh::Mesh& mesh, const std::vector<bool>& zones,
                             double spacing) {
  std::set<std::pair<double, double>> rows_and_columns;
  const auto point_at = [&](double row, double column) {
    return spacing * Point{column + 0.5, row + 0.5};
  };
  for (const mesh::Cell& cell : mesh.cells) {
    if (!zones[cell.zone]) continue;
    const Box box = bounding_box(corners_of(mesh, cell)).grown(1e-9 * spacing);
    const auto first = [&](double low) { return std::llround(std::ceil(low / spacing - 0.5)); };
    for (auto i = first(box.low.y); i < first(box.high.y); ++i) {
      for (auto j = first(box.low.x); j < first(box.high.x); ++j) {
        const std::pair<double, double> place(i, j);
        if (holds(mesh, cell, point_at(place.first, place.second))) rows_and_columns.insert(place);
      }
    }
  }
  std::vector<Point> points;
  points.reserve(rows_and_columns.size());
  for (const auto& [row, column] : rows_and_columns) points.push_back(point_at(row, column));
  return points;
}

/// Returns points along each line, from its start, as far as they lie in the zones.
std::vector<Point> points_along(const std::vector<geo::Line>& lines, const mesh::Mesh& mesh,
                                const std::vector<bool>& zones, double spacing) {
  std::vector<geo::Segment> candidates;
  for (const geo::Line& line : lines) {
    double next = 0;  // the distance from the start of a segment to the next device
    for (std::size_t k = 1; k < line.size(); ++k) {
      const double length = distance(line[k - 1], line[k]);
      for (; length > 0 && next <= length + 1e-9 * spacing; next += spacing) {
        const Point p = line[k - 1] + next / length * (line[k] - line[k - 1]);
        candidates.push_back({p, p});
      }
      next -= length;
    }
  }
  const geo::SegmentIndex index(std::move(candidates));
  std::set<std::size_t> on_land;
  for (const mesh::Cell& cell : mesh.cells) {
    for (const std::size_t k :
         index.near(bounding_box(corners_of(mesh, cell)).grown(1e-9 * spacing))) {
      if (zones[cell.zone] && holds(mesh, cell, index[k].from)) on_land.insert(k);
    }
  }
  // Lines that meet, and a line that closes, would put two devices at one place.
  std::set<Point> taken;
  std::vector<Point> points;
  for (const std::size_t k : on_land) {
    const Point p = index[k].from;
    if (taken.insert({std::round(1e3 * p.x / spacing), std::round(1e3 * p.y / spacing)}).second)
      points.push_back(p);
  }
  return points;
}

void lay_out(scenario::Control& control, const setup::LayoutRequest& request) {
  const mesh::Mesh& mesh = request.zoned.mesh;
  const scenario::Trap pattern = control.traps.front();
  const std::vector<bool> zones = scenario::zones_in(control.zones, request.zone_names);
  double area = 0;
  for (std::size_t z = 0; z < zones.size(); ++z) area += zones[z] ? request.zone_areas[z] : 0;
  const double expected = control.tracks
                              ? 1000 * control.kilometres / request.metres / control.spacing
                              : area / (control.spacing * control.spacing);
  if (expected > limits::sites)
    refuse(
        pattern.at.place,
        fmt::format("this makes about {:.2g} devices, past the limit of {}. Give a wider Spacing.",
                    expected, limits::sites));
  std::vector<Point> points =
      control.tracks ? points_along(*control.tracks->lines, mesh, zones, control.spacing)
                     : grid_over(mesh, zones, control.spacing);
  if (points.empty())
    refuse(pattern.at.place,
           fmt::format("at {:g} m apart, no device falls on the land of these Zones. Give a closer "
                       "Spacing, with its unit, as in `100 m`.",
                       control.spacing * request.metres));
  if (mesh.crs) geo::Transform(*mesh.crs, geo::Crs::lon_lat())(points);
  control.traps.assign(points.size(), pattern);
  for (std::size_t k = 0; k < points.size(); ++k) {
    control.traps[k].name = std::to_string(k + 1);
    control.traps[k].at.coordinates = {points[k].x, points[k].y};
  }
}

}  // namespace

void lay_out_devices(setup::LayoutRequest& request) {
  for (scenario::Control& control : request.config.controls) {
    if (control.spacing > 0) lay_out(control, request);
  }
  for (scenario::Survey& survey : request.config.surveys) {
    if (survey.devices.spacing > 0) lay_out(survey.devices, request);
  }
}

}  // namespace skerry::processes
