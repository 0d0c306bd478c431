#include <skerry/geo/island.h>

#include <skerry/geo/land.h>
#include <skerry/geo/overlay.h>
#include <skerry/geo/projection.h>
#include <skerry/geo/raster_zone.h>
#include <skerry/geo/simplify.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <map>
#include <numeric>

namespace skerry::geo {
namespace {

constexpr double triangle_area = 0.4330127;  // of side 1
constexpr double size_growth = 0.3;

/// Reads the request's files onto one map.
class Sources {
 public:
  Sources(const IslandRequest& request, const Notify& notify) : notify_(notify) {
    coast_ = blame(request.coast.place, [&] {
      return read_layer({request.coast.value, request.layer.value, request.zone_field.value},
                        notify);
    });
    const std::string unit = lower_case(request.crs.value);
    if ((unit == "m" || unit == "km") && !coast_.crs) {
      local_scale_ = unit == "m" ? 1e-3 : 1;
      return;
    }
    if (!unit.empty() && unit != "m" && unit != "km") {
      given_ = blame(request.crs.place, [&] { return Crs(request.crs.value); });
    }
    settle_crs(coast_, given_, false, notify);
    map_ = map_around(coast_);
    if (!given_) given_ = coast_.crs->is_geographic() ? std::nullopt : coast_.crs;
  }

  [[nodiscard]] const std::optional<Crs>& map() const { return map_; }
  [[nodiscard]] FileDefaults defaults() const { return {given_, local_scale_}; }

  [[nodiscard]] Region land() const {
    Layer unlabelled = coast_;
    for (Feature& feature : unlabelled.features) feature.label.clear();
    return regions(std::move(unlabelled), notify_).front().second;
  }

  /// Repairs were reported with the land.
  [[nodiscard]] std::vector<std::pair<std::string, Region>> field_zones() const {
    return regions(coast_, [](const std::string&) {});
  }

  [[nodiscard]] Region zone(const Setting& file) const {
    return blame(file.place, [&] {
      Layer layer = read_layer(layer_request(file.value), notify_);
      const bool undeclared = !layer.crs;
      if (map_) settle_crs(layer, given_, true, notify_);
      if (map_ && undeclared && !layer.crs->is_geographic()) {
        notify_(layer.place.file + " has no coordinate system: the coast's is assumed.");
      }
      return regions(std::move(layer), notify_).front().second;
    });
  }

 private:
  [[nodiscard]] std::vector<std::pair<std::string, Region>> regions(Layer layer,
                                                                    const Notify& notify) const {
    for_each_line(layer, [&](Line& line) {
      for (Point& p : line) p = local_scale_ * p;
    });
    return regions_on_map(std::move(layer), map_, notify);
  }

  const Notify& notify_;
  Layer coast_;
  std::optional<Crs> given_;
  std::optional<Crs> map_;
  double local_scale_ = 1;
};

std::string zone_name(const Setting& name) {
  if (name.value.empty() || name.value == "all" || name.value.size() > 120) {
    refuse(name.place,
           "a zone cannot be named " + quote(name.value) +
               ". Give it a name of 1 to 120 bytes other than 'all', which is the whole domain.");
  }
  return squeeze(decode(name.value));
}

/// Shapes in order of priority. Several may bear one name.
struct Zones {
  std::vector<Region> shapes;
  std::vector<Setting> names;
  std::vector<bool> required;

  void add(const std::string& name, const Place& place, const Region& shape, bool must_have_land) {
    if (shapes.size() >= limits::zones) {
      refuse(place, fmt::format("there are more than {} zones. Use a field of classes, not of "
                                "identifiers.",
                                limits::zones));
    }
    shapes.push_back(shape);
    names.push_back({zone_name({name, place}), place});
    required.push_back(must_have_land);
  }
};

Zones gather_zones(const IslandRequest& request, const Sources& sources,
                   const std::vector<Polygon>& land, double size, const Notify& notify) {
  Zones zones;
  const Box box = box_around(land).grown(size);
  for (const auto& [name, file] : request.zones) {
    zones.add(name, file.place, sources.zone(file).within(box), true);
  }
  if (!request.zone_field.value.empty()) {
    for (const auto& [name, shape] : sources.field_zones()) {
      if (!name.empty()) zones.add(name, request.zone_field.place, shape.within(box), false);
    }
  }
  for (const auto& [name, source] : request.raster_zones) {
    zones.add(name, source.place,
              raster_zone(source, box, size, sources.map(), sources.defaults(), notify), true);
  }
  for (const auto& [name, width] : request.bands) {
    zones.add(name, width.place, coastal_band(land, positive_number(width), size), true);
  }
  return zones;
}

/// Numbers the zones that have land, each name once, and relabels the map.
void name_zones(const Zones& zones, const std::string& rest, Island& island, const Notify& notify) {
  const std::vector<double> areas = zone_areas(island.map, zones.names.size() + 1);
  std::vector<int> number_of(areas.size(), water);
  for (std::size_t z = 0; z < areas.size(); ++z) {
    const std::string& name = z < zones.names.size() ? zones.names[z].value : rest;
    if (areas[z] > 0) {
      number_of[z] = static_cast<int>(std::ranges::find(island.zones, name) - island.zones.begin());
      if (number_of[z] == std::ssize(island.zones)) island.zones.push_back(name);
    } else if (z < zones.names.size() && zones.required[z]) {
      refuse(zones.names[z].place, "the zone " + quote(name) +
                                       " has no land: it misses the island, lies under an earlier "
                                       "zone, or is far narrower than a cell. Check its coordinate "
                                       "system and the order of the zones.");
    } else if (z < zones.names.size()) {
      notify("The zone " + quote(name) + " has no land left to mesh, and was dropped.");
    }
  }
  for (PlanarMap::Edge& edge : island.map.edges) {
    if (edge.left != water) edge.left = number_of[edge.left];
    if (edge.right != water) edge.right = number_of[edge.right];
  }
  std::erase_if(island.map.edges,
                [](const PlanarMap::Edge& edge) { return edge.left == edge.right; });
  island.zone_areas = zone_areas(island.map, island.zones.size());
}

void choose_sizes(const IslandRequest& request, Island& island) {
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
    const double area = length * size / size_growth + (zone == water ? 0 : island.zone_areas[zone]);
    require_cell_count(area / (triangle_area * size * size), setting);
    island.sizes.refine_along(std::move(lines), size);
    if (zone != water) island.sizes.refine_zone(zone, size);
  };
  if (!request.coast_size.value.empty()) refine(water, request.coast_size);
  for (const auto& [name, size] : request.zone_sizes) {
    refine(static_cast<int>(look_up({name, size.place}, island.zones, "zone")), size);
  }
}

/// The smallest size asked for, but no less than what the limit on cells allows along the shore.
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

Island prepare_island(const IslandRequest& request, const Notify& notify) {
  const double size = positive_number(request.cell_size);
  const std::size_t keep_largest =
      request.keep_largest.value.empty() ? 0 : whole_number(request.keep_largest, 1, 1'000'000);
  const Sources sources(request, notify);
  Region whole = sources.land();
  if (!request.zone_field.value.empty()) {
    // Zones drawn one by one leave cracks between them. Those under 2 m wide close.
    whole = whole.buffered(1e-3, true).buffered(-1e-3, true);
  }
  if (whole.area() <= 0)
    refuse({request.coast.value}, "encloses no land. Give an outline with an area.");
  const std::vector<Polygon> all_land = whole.polygons();
  const Box box = box_around(all_land);
  if (size > std::max(box.width(), box.height())) {
    refuse(request.cell_size.place,
           fmt::format("a cell of {:g} km is larger than the land, which is {:.3g} by "
                       "{:.3g} km. Give the size in kilometres.",
                       size, box.width(), box.height()));
  }
  const double finest = finest_size(request, size, all_land);
  const std::vector<Polygon> land = meshable_land(
      whole, request.coast_size.value.empty() ? size : positive_number(request.coast_size),
      keep_largest, notify);
  require_cell_count(total_area(land) / (triangle_area * size * size), request.cell_size);

  const Zones zones = gather_zones(request, sources, land, finest, notify);
  Overlay cut = overlay(land, zones.shapes, finest);
  if (cut.slivers > 0) {
    notify(fmt::format("{} sliver(s) of zones went to their neighbours: {:.3g} km² in all.",
                       cut.slivers, cut.sliver_area));
  }
  Island island{std::move(cut.map), {}, {}, whole.area(), CellSizes(size), sources.map(),
                sources.defaults()};
  name_zones(zones, request.rest.value.empty() ? default_zone : zone_name(request.rest), island,
             notify);
  choose_sizes(request, island);
  island.map = simplify(
      std::move(island.map), [&](Point p) { return island.sizes.at(p); }, 2.5 * cut.snap_distance);
  return island;
}

}  // namespace skerry::geo
