#include "geo/assumed_crs.h"

#include "geo/datum.h"
#include "geo/window.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::geo {
namespace {

std::optional<double> share_covered(const Box& extent, const Crs& crs, const Crs& map,
                                    const Box& area) {
  std::vector<Point> points = lattice(area);
  Transform(map_for(map, crs), crs)(points);
  std::erase_if(points, [](Point p) { return !std::isfinite(p.x + p.y); });
  for (Point& p : points) {
    if (crs.is_geographic())
      p.x += 360 * std::round((midpoint(extent.low, extent.high).x - p.x) / 360);
  }
  const Box island = bounding_box(points);
  if (points.empty() || !overlap(island, extent)) return std::nullopt;
  const auto share = [&](double Point::*axis) {
    const double length = island.high.*axis - island.low.*axis;
    const double common = std::min(island.high.*axis, extent.high.*axis) -
                          std::max(island.low.*axis, extent.low.*axis);
    return length > 0 ? common / length : 1;
  };
  return share(&Point::x) * share(&Point::y);
}

}  // namespace

CoverageByCrs readings_of(const Box& extent, const Crs& other, const Crs& map, const Box& area) {
  return {share_covered(extent, Crs::lon_lat(), map, area),
          share_covered(extent, other, map, area)};
}

bool spans_all_longitudes(const Box& extent) {
  return extent.width() >= 350 && extent.width() < 370;
}

std::string two_readings(const Box& extent, const Crs& other, const Crs& map) {
  return fmt::format(
      "has no coordinate system, and its numbers (x from {:.7g} to {:.7g}, y from {:.7g} to "
      "{:.7g}) lie over the island both as longitude and latitude in WGS 84 and in {}. Put a .prj "
      "file "
      "beside it: for the first, one that holds the WKT from `gdalsrsinfo -o wkt1 EPSG:4326`; for "
      "the second, a copy of the {}'s.",
      extent.low.x, extent.high.x, extent.low.y, extent.high.y,
      other.same_as(map) ? "the mesh's own coordinates"
                         : "the coast's system, " + quote(other.name()),
      other.same_as(map) ? "mesh" : "coast");
}

}  // namespace skerry::geo
