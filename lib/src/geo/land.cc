#include "geo/land.h"

#include <fmt/format.h>

#include <map>

namespace skerry::geo {
namespace {

constexpr double expendable_share = 0.003;

/// Returns the area below which pieces are removed. It is at most `limit`, and low enough that the
/// removed pieces add up to no more than `budget`.
double cut_off(std::vector<double> areas, double limit, double budget) {
  std::ranges::sort(areas);
  for (const double area : areas) {
    budget -= area;
    if (area >= limit || budget < 0) return std::min(area, limit);
  }
  return limit;
}

void drop_islets(std::vector<Polygon>& land, double least_area, Line& repairs,
                 const Notify& notify) {
  const double before = total_area(land);
  std::vector<double> areas;
  std::ranges::transform(land, std::back_inserter(areas), polygon_area);
  const double least = cut_off(areas, least_area, expendable_share * before);
  const auto count = std::erase_if(land, [&](const Polygon& p) {
    if (polygon_area(p) >= least) return false;
    repairs.push_back(p.front().front());
    return true;
  });
  if (count > 0) {
    notify(fmt::format(
        "{} islet(s) too small to mesh were dropped: {:.3g} km² in all, each under {:.3g} km².",
        count, before - total_area(land), least));
  }
}

void fill_ponds(std::vector<Polygon>& land, double least_area, Line& repairs,
                const Notify& notify) {
  const double before = total_area(land);
  std::vector<double> areas;
  for (const Polygon& polygon : land) {
    for (std::size_t k = 1; k < polygon.size(); ++k) areas.push_back(-ring_area(polygon[k]));
  }
  const double least = cut_off(areas, least_area, expendable_share * before);
  std::size_t count = 0;
  for (Polygon& polygon : land) {
    count += std::erase_if(polygon, [&](const Line& ring) {
      const double area = -ring_area(ring);
      // A hole under a metre wide is a crack between the polygons that made up the land.
      const bool goes = area >= 0 && (area < least || 2 * area / line_length(ring) < 1e-3);
      if (goes) repairs.push_back(ring.front());
      return goes;
    });
  }
  if (count == 0) return;
  land = Region(land).polygons();  // an islet in a filled pond is now part of the land around it
  notify(fmt::format("{} pond(s) or gap(s) too small to mesh were filled: {:.3g} km² in all.",
                     count, total_area(land) - before));
}

void part_touching_points(std::vector<Polygon>& land, double cell_size, Line& repairs,
                          const Notify& notify) {
  std::map<Point, int> ends;
  for (const Line& line : noded(rings_of(land))) {
    ++ends[line.front()];
    ++ends[line.back()];
  }
  std::vector<Polygon> notches;
  for (const auto& [point, count] : ends) {
    if (count <= 2) continue;
    notches.push_back(rectangle(Box{point, point}.grown(cell_size / 100)));
    repairs.push_back(point);
  }
  if (notches.empty()) return;
  land = Region(land).minus(Region(notches)).polygons();
  std::erase_if(land,
                [&](const Polygon& p) { return polygon_area(p) < 1e-6 * cell_size * cell_size; });
  notify(fmt::format("Shores that touched at {} point(s) were parted.", notches.size()));
}

}  // namespace

std::vector<Polygon> meshable_land(const Region& land, double cell_size,
                                   std::vector<Point>& repairs, const Notify& notify) {
  std::vector<Polygon> islands = land.polygons();
  const auto largest_first = [&] {
    std::vector<std::pair<double, Polygon>> sized;
    for (Polygon& island : islands) sized.emplace_back(-polygon_area(island), std::move(island));
    std::ranges::sort(sized);
    std::ranges::transform(sized, islands.begin(),
                           [](auto& entry) { return std::move(entry.second); });
  };
  largest_first();
  fill_ponds(islands, cell_size * cell_size / 8, repairs, notify);
  drop_islets(islands, cell_size * cell_size / 8, repairs, notify);
  part_touching_points(islands, cell_size, repairs, notify);

  largest_first();
  return islands;
}

Region coastal_band(const std::vector<Polygon>& land, double width, double cell_size) {
  std::vector<Polygon> interiors;
  for (const Polygon& island : land) {
    if (ring_area(island.front()) < 3 * width * width) continue;  // no disc of that radius fits
    // Detail far below the width barely moves the result, and makes GEOS's buffer slow.
    const Region whole =
        Region({{island.front()}}).generalised(std::min(width / 100, cell_size / 20));
    for (const Polygon& part : whole.buffered(-width).polygons()) interiors.push_back(part);
  }
  // The overlay clips the band to the land, so its outer edge only has to lie offshore.
  return Region({rectangle(box_around(land).grown(cell_size))}).minus(Region(interiors));
}

}  // namespace skerry::geo
