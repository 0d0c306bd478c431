#include "geo/coast.h"

#include "geo/cracks.h"
#include "geo/datum.h"
#include "geo/gis_file.h"
#include "geo/projection.h"
#include "support/text.h"

#include <fmt/format.h>

#include <utility>
#include "support/diagnostics.h"

namespace skerry::geo {
namespace {

/// Sets `source` and `land` to the area that the layer encloses, on the coast's map. Closes cracks
/// up to 0.5 m wide (at most 1/20 of a cell), or up to 2 m between the polygons of a zone field.
void draw_land(Coast& coast, const IslandRequest& request, double cell_size, const Notify& notify) {
  Layer unlabelled = coast.layer;
  for (Feature& feature : unlabelled.features) feature.label.clear();
  coast.land = coast.source =
      unlabelled.features.empty()
          ? Region()
          : regions_on_map(std::move(unlabelled), coast.map, notify).front().second;
  const bool has_parcels = !request.zone_field.value.empty();
  const double width = has_parcels ? 2e-3 : std::min(5e-4, cell_size / 20);
  coast.cracks = cracks_in(coast.source.polygons(), width, 10 * width);
  if (has_parcels) {
    coast.land = coast.source.buffered(width / 2, true).buffered(-width / 2, true);
  } else if (!coast.cracks.empty()) {
    coast.land = without_cracks(coast.source, width);
  }
}

/// Warns of channels that are too wide to close automatically, but too narrow and uniform to be
/// natural. Such a channel may also separate `islands` from land that was left out.
void report_channels(Coast& coast, std::vector<Polygon> islands, double cell_size,
                     const Notify& notify) {
  const std::size_t kept = islands.size();
  islands.insert(islands.end(), coast.left_out.begin(), coast.left_out.end());
  const double finest = std::min(2e-3, cell_size / 20);
  Line found = cracks_in(islands, finest, 25 * finest, kept);
  const double width = found.empty() ? std::min(0.02, cell_size / 20) : finest;
  if (found.empty()) found = cracks_in(islands, width, std::max(cell_size, 25 * width), kept, true);
  if (found.empty()) return;
  notify(
      warning("a channel under {:.3g} m wide cuts the land near x = {:.4g}, y = {:.4g}, and no "
              "animal crosses it. If it is a crack between parcels, merge them in a GIS.",
              1000 * width, found.front().x, found.front().y));
  coast.cracks.insert(coast.cracks.end(), found.begin(), found.end());
}

void keep(Coast& coast, const std::vector<Polygon>& islands) {
  const Box near = box_around(islands).grown(0.1);
  for (Polygon& other : coast.land.polygons()) {
    if (overlap(near, bounding_box(other.front())) && std::ranges::count(islands, other) == 0)
      coast.left_out.push_back(std::move(other));
  }
  coast.land = Region(islands);
  coast.source = coast.cracks.empty() ? coast.land : coast.source.within(coast.land);
  std::erase_if(coast.cracks, [&](Point p) { return !coast.land.contains(p); });
}

/// Returns the island nearest to the point, and its distance. The distance is 0 if the point is on
/// the island or in one of its lakes.
std::pair<Polygon, double> island_near(const Region& land, Point point) {
  std::pair<Polygon, double> best = {{}, HUGE_VAL};
  double least_area = HUGE_VAL;
  for (Polygon& island : land.polygons()) {
    const Line& shore = island.front();
    double gap = HUGE_VAL;
    for (std::size_t k = 1; k < shore.size(); ++k)
      gap = std::min(gap, distance_to_segment(point, shore[k - 1], shore[k]));
    if (bounding_box(shore).contains(point) && Region({{shore}}).contains(point)) gap = 0;
    if (std::pair(gap, ring_area(shore)) >= std::pair(best.second, least_area)) continue;
    least_area = ring_area(shore);
    best = {std::move(island), gap};
  }
  return best;
}

Crs map_about(const std::vector<Polygon>& islands, const Coast& coast) {
  return map_around({coast.layer.place, {{"", islands}}, coast.map}).crs;
}

/// Reads a window around the `island_at` point, and widens it until the whole island fits inside.
Coast read_island_at(const IslandRequest& request, LayerRequest file, double cell_size,
                     const Notify& notify) {
  const Place& place = request.island_at.place;
  const std::vector<std::string> numbers = split(request.island_at.value, ",");
  if (numbers.size() != 2)
    refuse(
        place,
        "give two numbers with decimal points and a comma between them: longitude and latitude.");
  const Point given{number({numbers[0], place}), number({numbers[1], place})};
  const bool is_local = file.crs.kind == CrsRule::as_declared;
  if (!is_local && (std::abs(given.x) > 360 || std::abs(given.y) > 90))
    refuse(place,
           "these are no longitude and latitude. Give those two, in degrees and in that order.");
  if (is_local) file.crs.kind = CrsRule::local;
  Coast coast{.layer = {},
              .map = is_local ? std::nullopt : std::optional(Crs::equal_area_about(given))};
  const auto point = [&] {
    return is_local ? file.crs.scale * given
                    : Transform(Crs::lon_lat(), map_for(*coast.map, Crs::lon_lat()))(given);
  };
  // Without a spatial index each window costs a full pass over the file, so start with a wider one.
  const bool has_index = fs::is_directory(file.file) ||
                         std::ranges::count(std::array{".shp", ".gpkg", ".fgb", ".tif", ".tiff"},
                                            extension_of(file.file)) > 0;
  Polygon island;
  for (double reach = has_index ? 15 : 60;; reach *= 4) {
    file.window = {coast.map, Box{point(), point()}.grown(std::min(reach, 4500.0))};
    coast.layer = blame(request.coast.place, [&] { return read_layer(file, notify); });
    if (coast.map && coast.layer.crs) coast.map = map_for(*coast.map, *coast.layer.crs);
    draw_land(coast, request, cell_size, ignore_diagnostic);
    double gap = 0;
    std::tie(island, gap) = island_near(coast.land, point());
    if (gap > std::clamp(cell_size, 0.1, 10.0)) {
      refuse(place, fmt::format("this point is in the sea: {} has no land within {:.3g} km of it. "
                                "Move it onto the island{}.",
                                file.file.string(), std::min(gap, reach),
                                is_local ? "" : "; longitude comes first"));
    }
    if (!std::ranges::all_of(island.front(),
                             [&](Point p) { return file.window->area.contains(p); })) {
      if (reach < 4500) continue;
      refuse(place,
             "the land about this point is too wide for one projection. Give a point on an island, "
             "or pick a part with --select (Select in a scenario).");
    }
    if (gap > 0)
      notify(note_at(place, "this point is {:.3g} km offshore; the nearest island is taken.", gap));
    break;
  }
  const Point inside = Region({island}).inner_point();
  const std::optional<Crs> first_map =
      std::exchange(coast.map, is_local ? std::nullopt : std::optional(map_about({island}, coast)));
  draw_land(coast, request, cell_size, notify);
  keep(coast,
       {island_near(coast.land, is_local ? inside : Transform(*first_map, *coast.map)(inside))
            .first});
  return coast;
}

void require_narrow(double reach, const Place& place, const Notify& notify) {
  const double stretch = stretch_at(reach);
  const std::string text = fmt::format(
      "its land reaches {:.0f} km from its middle, where the map would stretch distances by "
      "{:.1f}%",
      reach, 100 * stretch);
  const std::string remedy =
      "Take one island with --island-at LON,LAT, or some features with --select FIELD=VALUE "
      "(Island at or Select in a scenario).";
  if (stretch > 0.05) refuse(place, "is too wide for one projection: " + text + ". " + remedy);
  if (stretch > 0.01)
    notify(warning("{} is wide for one projection: {}. Areas stay true. {}", place.file, text,
                   remedy));
}

void warn_of_unknown_shift(const Coast& coast, const Notify& notify) {
  if (!coast.map || is_shift_known(*coast.map, Crs::lon_lat())) return;
  const auto [problem, remedy] = unknown_shift(*coast.map, Crs::lon_lat());
  notify(
      warning("{}: {}. The mesh and its longitudes and latitudes stay on that datum, and places on "
              "any other, such as those from a GPS, will be refused. {}",
              coast.layer.place.file, problem, remedy));
}

}  // namespace

LayerRequest layer_of_coast(const IslandRequest& request) {
  LayerRequest file{.file = request.coast.value,
                    .layer = request.layer.value,
                    .field = request.zone_field.value,
                    .select = request.select,
                    .crs = {CrsRule::coast}};
  const std::string unit = lower_case(request.crs.value);
  if (unit == "m" || unit == "km") {
    file.crs = {CrsRule::as_declared, {}, unit == "m" ? 1e-3 : 1};
  } else if (!unit.empty()) {
    file.crs.given = blame(request.crs.place, [&] { return Crs(request.crs.value); });
  }
  return file;
}

std::vector<Polygon> largest_islands(std::vector<Polygon> islands, std::size_t count) {
  std::ranges::stable_sort(islands, std::greater<>(), polygon_area);
  islands.resize(std::min(count, islands.size()));
  return islands;
}

Coast read_coast(const IslandRequest& request, double cell_size, const Notify& notify) {
  const std::size_t count = request.keep_largest.value.empty()
                                ? SIZE_MAX
                                : whole_number(request.keep_largest, 1, 1'000'000);
  const LayerRequest file = layer_of_coast(request);
  Coast coast;
  if (!request.island_at.value.empty()) {
    coast = read_island_at(request, file, cell_size, notify);
  } else {
    coast.layer = blame(request.coast.place, [&] { return read_layer(file, notify); });
    if (coast.layer.crs) {
      const auto [map, reach] = map_around(coast.layer);
      coast.map = map;
      if (count == SIZE_MAX) require_narrow(reach, coast.layer.place, notify);
      // The projection is equal-area everywhere, so it can rank the islands of a whole country. The
      // largest ones then get a projection centred on them.
      if (count != SIZE_MAX && stretch_at(reach) > 0.001) {
        draw_land(coast, request, cell_size, ignore_diagnostic);
        coast.map = map_about(largest_islands(coast.land.polygons(), count), coast);
      }
    }
    draw_land(coast, request, cell_size, notify);
  }
  if (coast.land.area() <= 0)
    refuse({request.coast.value}, "encloses no land. Give an outline with an area.");
  if (const std::vector<Polygon> all = coast.land.polygons(); count < all.size()) {
    keep(coast, largest_islands(all, count));
    notify(fmt::format("{} smaller island(s) were left out on request: {:.4g} km² in all.",
                       all.size() - count, total_area(all) - coast.land.area()));
  }
  if (coast.map && (count != SIZE_MAX || !request.island_at.value.empty()))
    require_narrow(map_around({coast.layer.place, {{"", coast.land.polygons()}}, coast.map}).reach,
                   coast.layer.place, notify);
  if (!coast.cracks.empty()) {
    notify(fmt::format("Hairline cracks between parts of the land were closed: {:.3g} km² in all.",
                       std::max(coast.land.area() - coast.source.area(), 0.0)));
  }
  report_channels(coast, coast.land.polygons(), cell_size, notify);
  warn_of_unknown_shift(coast, notify);
  coast.window = box_around(coast.land.polygons());
  const bool has_own_system =
      coast.layer.crs && !(coast.layer.crs->is_geographic() && has_global_datum(*coast.layer.crs));
  coast.defaults = {file.crs.given   ? file.crs.given
                    : has_own_system ? coast.layer.crs
                                     : std::nullopt,
                    coast.map ? 1 : file.crs.scale, true};
  return coast;
}

}  // namespace skerry::geo
