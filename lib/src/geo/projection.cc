#include "geo/projection.h"

#include "geo/datum.h"
#include "geo/rings.h"
#include "support/text.h"

#include <fmt/format.h>

#include <map>
#include <numbers>
#include "support/diagnostics.h"

namespace skerry::geo {
namespace {

constexpr double degree = std::numbers::pi / 180;

constexpr double earth_radius = 6371;  // km

bool on_antimeridian(Point p) { return std::abs(std::abs(p.x) - 180) < 1e-7; }
bool at_pole(Point p) { return std::abs(p.y) > 90 - 1e-7; }

/// Removes the edges along 180° to the pole and back, with which lon/lat files close a polar ring.
void remove_polar_cut(Line& ring) {
  if (!std::ranges::any_of(ring, at_pole) || !std::ranges::any_of(ring, on_antimeridian)) return;
  double shore = 90;
  for (const Point p : ring) shore = on_antimeridian(p) ? std::min(shore, std::abs(p.y)) : shore;
  std::erase_if(
      ring, [&](Point p) { return at_pole(p) || (on_antimeridian(p) && std::abs(p.y) > shore); });
  if (!ring.empty() && ring.front() != ring.back()) ring.push_back(ring.front());
}

/// Makes longitudes continuous along each line, and near `centre`, so that the two halves of an
/// island cut at 180° meet exactly. Returns whether any line goes round a pole.
bool unwrap(Layer& layer, double centre) {
  bool round_pole = false;
  for_each_line(layer, [&](Line& line) {
    remove_polar_cut(line);
    double previous = centre;
    for (Point& p : line) {
      if (on_antimeridian(p)) p.x = 180;
      p.x += 360 * std::round((previous - p.x) / 360);
      previous = p.x;
    }
    round_pole = round_pole || (!line.empty() && std::abs(line.back().x - line.front().x) > 180);
  });
  return round_pole;
}

/// Projects to the map. Long segments are subdivided first, since straight lines become curves.
class Projector {
 public:
  Projector(const Layer& layer, const std::optional<Crs>& map) : place_(layer.place) {
    if (!map) return;
    transform_ = blame(place_, [&] { return Transform(*layer.crs, *map); });
    longest_step_ = 2000 / layer.crs->unit_in_metres();
  }

  void operator()(Line& line) const {
    if (!transform_ || line.empty()) return;
    Line fine = {line.front()};
    for (std::size_t k = 1; k < line.size(); ++k) {
      const Point step = line[k] - line[k - 1];
      const int parts = static_cast<int>(std::min(std::ceil(norm(step) / longest_step_), 1000.0));
      for (int part = 1; part < parts; ++part)
        fine.push_back(line[k - 1] + (1.0 * part / parts) * step);
      fine.push_back(line[k]);
    }
    (*transform_)(fine);
    if (!std::ranges::all_of(fine, [](Point p) { return std::isfinite(p.x); })) {
      refuse(place_,
             "has points that its coordinate system cannot place on the island's map. "
             "Check that system, and cut the file down to the island.");
    }
    if (distance(fine.front(), fine.back()) < 1e-9) fine.back() = fine.front();
    line = std::move(fine);
  }

  [[nodiscard]] Region operator()(const Region& region) const {
    if (!transform_) return region;
    std::vector<Polygon> polygons = region.polygons();
    for (Polygon& polygon : polygons) std::ranges::for_each(polygon, std::cref(*this));
    return Region(polygons);
  }

 private:
  Place place_;
  std::optional<Transform> transform_;
  double longest_step_ = 0;
};

std::vector<Feature> grouped_by_label(std::vector<Feature> features) {
  std::vector<Feature> groups;
  std::map<std::string, std::size_t> position;
  for (Feature& feature : features) {
    const auto [entry, added] = position.try_emplace(feature.label, groups.size());
    if (added) groups.push_back({feature.label});
    std::ranges::move(feature.polygons, std::back_inserter(groups[entry->second].polygons));
    std::ranges::move(feature.lines, std::back_inserter(groups[entry->second].lines));
  }
  return groups;
}

Region region_of(const Feature& group, const Place& place, const Notify& notify) {
  int repairs = 0;
  Region region(group.polygons, &repairs);
  if (!group.polygons.empty() && !group.lines.empty()) {
    notify(fmt::format("{}: {} line(s) beside the polygons were ignored.", place.file,
                       group.lines.size()));
  } else if (!group.lines.empty()) {
    const Rings rings = close_rings(group.lines);
    if (rings.closed.empty()) {
      refuse(place,
             "its lines do not close into an outline. Join their ends: the last point of a "
             "ring should repeat its first.");
    }
    if (rings.gaps_bridged > 0) {
      notify(fmt::format("{}: {} gap(s) between the ends of lines were closed.", place.file,
                         rings.gaps_bridged));
    }
    if (!rings.left_open.empty()) {
      const Line& line = rings.left_open.front();
      notify(
          fmt::format("{}: {} line(s) too far from closed to enclose land were dropped; the "
                      "first runs from ({:.7g}, {:.7g}) to ({:.7g}, {:.7g}).",
                      place.file, rings.left_open.size(), line.front().x, line.front().y,
                      line.back().x, line.back().y));
    }
    region = enclosed_by(rings.closed, &repairs);
  }
  if (repairs > 0) {
    notify(fmt::format("{}: {} outline(s) that crossed or touched themselves were repaired.",
                       place.file, repairs));
  }
  return region;
}

bool unwrap_for(Layer& layer, const std::optional<Crs>& map) {
  return map && layer.crs->is_in_degrees() && unwrap(layer, Transform(*map, *layer.crs)(Point{}).x);
}

}  // namespace

MapAround map_around(const Layer& layer) {
  // The centre is the mean of unit vectors, which works across 180° and at the poles.
  const Transform to_degrees =
      blame(layer.place, [&] { return Transform(*layer.crs, Crs::lon_lat()); });
  Line points;
  for_each_line(layer,
                [&](const Line& line) { points.insert(points.end(), line.begin(), line.end()); });
  to_degrees(points);
  Point equatorial;
  double axial = 0;
  for (const Point p : points) {
    if (!std::isfinite(p.x)) {
      refuse(layer.place, "has points outside its coordinate system, " + quote(layer.crs->name()) +
                              ". Correct that system.");
    }
    equatorial =
        equatorial + std::cos(p.y * degree) * Point{std::cos(p.x * degree), std::sin(p.x * degree)};
    axial += std::sin(p.y * degree);
  }
  const Point middle{std::atan2(equatorial.y, equatorial.x), std::atan2(axial, norm(equatorial))};
  double least_cosine = 1;
  for (const Point p : points) {
    least_cosine = std::min(least_cosine, std::sin(p.y * degree) * std::sin(middle.y) +
                                              std::cos(p.y * degree) * std::cos(middle.y) *
                                                  std::cos(p.x * degree - middle.x));
  }
  return {map_for(Crs::equal_area_about({middle.x / degree, middle.y / degree}), *layer.crs),
          earth_radius * std::acos(std::max(least_cosine, -1.0))};
}

/// Lambert's azimuthal projection has tangential scale 1/cos(c/2) at an angle c from the centre.
double stretch_at(double reach) { return 1 / std::cos(reach / earth_radius / 2) - 1; }

std::vector<std::pair<std::string, Region>> regions_on_map(Layer layer,
                                                           const std::optional<Crs>& map,
                                                           const Notify& notify) {
  const Projector project(layer, map);
  // Adjacent polygons match exactly only in the file's own coordinates, so they are merged before
  // projection. A ring around a pole does not close in those coordinates, and is projected first.
  const bool round_pole = unwrap_for(layer, map);
  if (round_pole) for_each_line(layer, project);
  std::vector<std::pair<std::string, Region>> regions;
  for (const Feature& group : grouped_by_label(std::move(layer.features))) {
    Region region = region_of(group, layer.place, notify);
    if (layer.window && group.polygons.empty() && !round_pole)
      region = region.within(*layer.window);
    regions.emplace_back(group.label, round_pole ? region : project(region));
  }
  return regions;
}

Region surroundings_on_map(Layer layer, const std::optional<Crs>& map, double radius) {
  if (layer.features.empty()) return {};
  Layer areas{layer.place, {}, layer.crs};
  for (Feature& feature : layer.features) {
    if (!feature.polygons.empty()) areas.features.push_back({"", feature.polygons});
    for (const Point p : feature.points) feature.lines.push_back({p});
  }
  std::vector<Polygon> polygons =
      Region::around(lines_on_map(std::move(layer), map), radius).polygons();
  for (const auto& entry : regions_on_map(std::move(areas), map, ignore_diagnostic))
    std::ranges::move(entry.second.polygons(), std::back_inserter(polygons));
  return Region(polygons);
}

std::vector<Line> lines_on_map(Layer layer, const std::optional<Crs>& map) {
  if (layer.features.empty()) return {};
  const Projector project(layer, map);
  unwrap_for(layer, map);
  for_each_line(layer, project);
  std::vector<Line> lines;
  for_each_line(layer, [&](Line& line) { lines.push_back(std::move(line)); });
  return lines;
}

}  // namespace skerry::geo
