#include "geo/island.h"

#include "geo/land.h"
#include "geo/overlay.h"
#include "geo/simplify.h"
#include "geo/survey.h"
#include "support/coarse_mesh.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>

namespace skerry::geo {
namespace {

constexpr double triangle_area = 0.4330127;  // of an equilateral triangle of side 1
constexpr double size_growth = 0.3;

[[noreturn]] void refuse_landless(const ZoneSource& zone, const ZoneFigures& figures) {
  const std::string cause =
      figures.area > 1e-9 * figures.covered
          ? fmt::format(
                "its {:.3g} km² lie in patches far narrower than a cell. Give smaller cells, or "
                "use a raster as a variable in formulas",
                figures.area)
      : figures.covered > 0 || zone.kind == ZoneSource::Kind::band
          ? "it lies under earlier zones. Change their order"
      : zone.kind == ZoneSource::Kind::raster
          ? "no pixel on the land has these values. Check them, and the raster's coordinate system"
          : "it misses the island. Check its coordinate system";
  refuse_on_these_cells(zone.name.place,
                        fmt::format("the zone {} has no land: {}.", quote(zone.name.value), cause));
}

/// Numbers the zones that have land, each name once, and relabels the map.
void name_zones(Island& island) {
  const std::vector<ZoneSource>& zones = island.survey->zones();
  const std::vector<double> areas = zone_areas(island.map, zones.size() + 1);
  std::vector<int> number_of(areas.size(), water);
  for (std::size_t z = 0; z < areas.size(); ++z) {
    const std::string& name = z < zones.size() ? zones[z].name.value : island.rest;
    if (areas[z] > 0) {
      number_of[z] = static_cast<int>(std::ranges::find(island.zones, name) - island.zones.begin());
      if (number_of[z] == std::ssize(island.zones)) island.zones.push_back(name);
    } else if (z < zones.size() && zones[z].required) {
      refuse_landless(zones[z], island.survey->figures()[z]);
    }
  }
  for (PlanarMap::Edge& edge : island.map.edges) {
    if (edge.left != water) edge.left = number_of[edge.left];
    if (edge.right != water) edge.right = number_of[edge.right];
  }
  std::erase_if(island.map.edges,
                [](const PlanarMap::Edge& edge) { return edge.left == edge.right; });
}

void choose_sizes(const IslandRequest& request, Island& island) {
  const std::vector<double> areas = zone_areas(island.map, island.zones.size());
  const auto refine = [&](int zone, const Setting& setting) {
    const double size = positive_number(setting);
    if (size > island.sizes.usual()) {
      refuse(setting.place,
             "this is larger than the cell size. Give the largest size as the cell "
             "size, and smaller ones here.");
    }
    std::vector<Segment> lines;
    double length = 0;
    for (const auto& [from, to, left, right] : island.map.edges) {
      if (left != zone && right != zone) continue;
      lines.push_back({island.map.vertices[from], island.map.vertices[to]});
      length += distance(lines.back().from, lines.back().to);
    }
    const double area = length * size / size_growth + (zone == water ? 0 : areas[zone]);
    require_cell_count(area / (triangle_area * size * size), setting);
    island.sizes.refine_along(std::move(lines), size);
    if (zone != water) island.sizes.refine_zone(zone, size);
  };
  if (!request.coast_size.value.empty()) refine(water, request.coast_size);
  for (const auto& [name, size] : request.zone_sizes) {
    refine(static_cast<int>(look_up_zone({name, size.place}, island.zones)), size);
  }
}

/// The smallest cell size requested, where a zone's size counts as at least `size` / 20. Refuses a
/// size along the shore that would exceed the limit on cells.
double finest_size(const IslandRequest& request, double size, const std::vector<Polygon>& land) {
  double shore = 0;
  for (const Polygon& island : land) shore += perimeter(island);
  double finest = request.coast_size.value.empty() ? size : positive_number(request.coast_size);
  require_cell_count(shore / (triangle_area * size_growth * finest),
                     request.coast_size.value.empty() ? request.cell_size : request.coast_size);
  for (const auto& entry : request.zone_sizes) {
    finest = std::min(finest, std::max(positive_number(entry.second), size / 20));
  }
  return std::min(finest, size);
}

}  // namespace

void CellSizes::refine_along(std::vector<Segment> lines, double size) {
  by_line_.emplace_back(SegmentIndex(std::move(lines)), size);
}

double CellSizes::at(Point p, int zone) const {
  double size = usual_;
  for (const auto& [lines, finer] : by_line_) {
    size = std::min(size, finer + size_growth * lines.nearest(p).distance);
  }
  for (const auto& [refined, finer] : by_zone_)
    size = refined == zone ? std::min(size, finer) : size;
  return size;
}

void require_cell_count(double cells, const Setting& size) {
  if (cells <= limits::cells) return;
  refuse(size.place,
         fmt::format("a size of {} would make about {:.3g} cells, past the limit of {:.3g}. "
                     "Give a larger size, and check its unit (km, for a coastline).",
                     size.value, cells, limits::cells));
}

Island prepare_island(const IslandRequest& request, const Notify& listener) {
  // A file may be read more than once, so repeated notes are suppressed.
  std::set<std::string> said;
  const Notify notify = [&](const Diagnostic& note) {
    if (said.insert(note.text()).second) listener(note);
  };
  const Coast coast = read_coast(request, positive_number(request.cell_size), notify);
  const ZoneReader read_zones = [&](const std::vector<Polygon>& land, double cell_size) {
    return gather_zones(request, coast, land, cell_size, notify);
  };
  return island_of(request, coast, read_zones, notify);
}

Island island_of(const IslandRequest& request, const Coast& coast, const ZoneReader& read_zones,
                 const Notify& notify) {
  const double size = positive_number(request.cell_size);
  const std::vector<Polygon> all_land = coast.land.polygons();
  const Box box = box_around(all_land);
  if (size > std::max(box.width(), box.height())) {
    refuse(request.cell_size.place,
           fmt::format("a cell of {:g} km is larger than the land, which is {:.3g} by "
                       "{:.3g} km. Give the size in kilometres.",
                       size, box.width(), box.height()));
  }
  const double finest = finest_size(request, size, all_land);
  std::vector<Point> repairs = coast.cracks;
  const std::vector<Polygon> land = meshable_land(
      coast.land, request.coast_size.value.empty() ? size : positive_number(request.coast_size),
      repairs, notify);
  require_cell_count(total_area(land) / (triangle_area * size * size), request.cell_size);

  std::vector<ZoneSource> zones = read_zones(land, finest);
  std::vector<Region> shapes;
  std::ranges::transform(zones, std::back_inserter(shapes), &ZoneSource::shape);
  Overlay cut = overlay(land, shapes, finest);
  if (cut.slivers > 0) {
    notify(fmt::format("{} sliver(s) of zones went to their neighbours: {:.3g} km² in all.",
                       cut.slivers, cut.sliver_area));
  }
  Island island{std::move(cut.map),
                {},
                CellSizes(size),
                coast.map,
                coast.defaults,
                request.rest.value.empty() ? default_zone : zone_name(request.rest),
                std::make_shared<Survey>(coast.source, std::move(zones)),
                std::move(repairs)};
  name_zones(island);
  choose_sizes(request, island);
  island.map = simplify(
      std::move(island.map), [&](Point p) { return island.sizes.at(p); }, 2.5 * cut.snap_distance);
  return island;
}

}  // namespace skerry::geo
