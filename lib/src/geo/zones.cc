#include "geo/zones.h"

#include "geo/cracks.h"
#include "geo/land.h"
#include "geo/projection.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <map>
#include <set>
#include "support/diagnostics.h"

namespace skerry::geo {
namespace {

using Kind = ZoneSource::Kind;
using Labelled = std::vector<std::pair<std::string, Region>>;

class Gatherer {
 public:
  Gatherer(const Coast& coast, const std::vector<Polygon>& land, double cell_size,
           const Notify& notify)
      : coast_(coast),
        land_(land),
        cell_size_(cell_size),
        notify_(notify),
        box_(box_around(land).grown(cell_size)),
        source_box_(box_around(coast.land.polygons()).grown(cell_size)) {}

  void add_polygons(const std::string& name, const Setting& file) {
    const Labelled found = blame(file.place, [&] { return regions_in(layer_request(file.value)); });
    const Region region = found.empty() ? Region() : found.front().second;
    add({Kind::polygons, {name, file.place}, true, region.within(box_), region});
  }

  void add_surroundings(const std::string& name, const Setting& file, double radius) {
    const Region region = blame(file.place, [&] {
      LayerRequest request = layer_request(file.value);
      request.shapes = Shapes::any;
      return surroundings_on_map(read(request, radius), coast_.map, radius);
    });
    add({Kind::polygons, {name, file.place}, true, region.within(box_), region});
  }

  /// Adds a zone for each region on the land, and returns how many. The rest are of other islands.
  int add_labelled(const Labelled& regions, const Place& place) {
    int count = 0;
    for (const auto& [name, region] : regions) {
      if (name.empty() || !coast_.land.overlaps(region)) continue;
      add({Kind::polygons, {name, place}, false, region.within(box_), region});
      ++count;
    }
    return count;
  }

  void add_column(const Setting& text, std::size_t mark) {
    LayerRequest request = layer_request(trim(text.value.substr(0, mark)));
    request.field = trim(text.value.substr(mark + 1));
    if (request.field.empty()) refuse(text.place, "the field is missing. Write FILE@FIELD.");
    if (add_labelled(blame(text.place, [&] { return regions_in(request); }), text.place) > 0)
      return;
    refuse(text.place, fmt::format("no polygon with a value in {} lies on the land. Check the "
                                   "file's coordinate system, and that it is of this island.",
                                   quote(request.field)));
  }

  void add_raster(const std::string& name, const Setting& text) {
    const auto [request, values] = raster_and_values(text);
    const auto raster = raster_for(request, text.place);
    if (const auto doubtful = raster->pixels().doubtful_value();
        doubtful && values.classes().empty() && values.holds(*doubtful)) {
      notify_(
          warning("the zone {} takes in the value {} of {}, which is often a fill value. If it is "
                  "one, end the range short of it.",
                  quote(name), *doubtful, request.file.string()));
    }
    for (const double value : values.classes()) {
      if (values.classes().size() > 1 && !PixelValues(value).holds_any(raster->pixels()))
        notify_(fmt::format("{} has no pixel of class {} about the island.", request.file.string(),
                            value));
    }
    add_values(raster, values, {name, text.place}, true);
  }

  void add_classes(const Setting& text) {
    const auto raster = raster_for(raster_request(text.value), text.place);
    const Pixels& pixels = raster->pixels();
    std::map<double, std::size_t> classes;  // a pixel of each
    const std::size_t size = static_cast<std::size_t>(pixels.columns()) * pixels.rows();
    for (std::size_t k = 0; k < size && classes.size() <= 255; ++k) {
      if (pixels.has_data(k)) classes.try_emplace(pixels.rough_value(k), k);
    }
    if (classes.size() > 255)
      refuse(text.place,
             "this raster has more than 255 values, so they are no classes. Give ranges of them "
             "with --raster-zone (Raster zone in a scenario).");
    for (const auto& entry : classes) {
      const double value = pixels.value(entry.second);
      add_values(raster, PixelValues(value), {fmt::format("{:.15g}", value), text.place}, false);
    }
  }

  void add_band(const std::string& name, const Setting& width) {
    const Region band = coastal_band(land_, positive_number(width), cell_size_);
    add({Kind::band, {name, width.place}, true, band, band});
  }

  std::vector<ZoneSource> take() {
    std::map<const ZoneRaster*, std::vector<PixelValues>> values;
    for (const ZoneSource& zone : zones_) {
      if (zone.raster) values[zone.raster.get()].push_back(*zone.values);
    }
    for (const auto& [raster, zones] : values) {
      const std::vector<Region> outlines = raster->outlines(zones);
      auto outline = outlines.begin();
      for (ZoneSource& zone : zones_) {
        if (zone.raster.get() == raster) zone.shape = *outline++;
      }
    }
    return std::move(zones_);
  }

 private:
  void add(ZoneSource zone) {
    if (zones_.size() >= limits::zones)
      refuse(
          zone.name.place,
          fmt::format("there are more than {} zones. Use a field of classes, not of identifiers.",
                      limits::zones));
    zone.name.value = zone_name(zone.name);
    // A crack between two parcels of one zone would be meshed with sliver triangles, so close it.
    if (const double width = cell_size_ / 50;
        zone.kind == Kind::polygons && !cracks_in(zone.shape.polygons(), width, 25 * width).empty())
      zone.shape = without_cracks(zone.shape, width);
    zones_.push_back(std::move(zone));
  }

  void add_values(const std::shared_ptr<ZoneRaster>& raster, const PixelValues& values,
                  const Setting& name, bool required) {
    add({Kind::raster, name, required, {}, {}, raster, values});
  }

  [[nodiscard]] Layer read(LayerRequest request, double margin, bool short_way = false) const {
    request.crs = like_the_coast(coast_.map, coast_.defaults);
    if (coast_.window)
      request.window = {coast_.map, coast_.window->grown(cell_size_).grown(margin), short_way};
    return read_layer(request, notify_);
  }

  [[nodiscard]] Labelled regions_in(const LayerRequest& request) const {
    Layer layer = read(request, 0);
    if (layer.features.empty() && coast_.map) {
      layer = read(request, 0, true);
      if (!layer.features.empty()) {
        notify_(warning(
            "{} reaches the island only if its edges over more than 180° of longitude go the short "
            "way round, so that is assumed. To be sure, cut its polygons in two at 180°.",
            layer.place.file));
      }
    }
    return layer.features.empty() ? Labelled{}
                                  : regions_on_map(std::move(layer), coast_.map, notify_);
  }

  /// Returns the cached raster. It is read again only if a requested class was taken as a fill
  /// value.
  std::shared_ptr<ZoneRaster> raster_for(const RasterRequest& request, const Place& place) {
    std::shared_ptr<ZoneRaster>& raster = rasters_[{request.file, request.choices}];
    if (!raster || std::ranges::find_first_of(raster->pixels().fill_values(), request.meant) !=
                       raster->pixels().fill_values().end()) {
      raster = std::make_shared<ZoneRaster>(
          blame(place,
                [&] { return Raster(request, coast_.map, source_box_, coast_.defaults, notify_); }),
          land_, cell_size_);
    }
    return raster;
  }

  const Coast& coast_;
  const std::vector<Polygon>& land_;
  double cell_size_;
  const Notify& notify_;
  Box box_;
  Box source_box_;
  std::map<std::pair<fs::path, std::vector<std::string>>, std::shared_ptr<ZoneRaster>> rasters_;
  std::vector<ZoneSource> zones_;
};

}  // namespace

std::vector<ZoneSource> gather_zones(const IslandRequest& request, const Coast& coast,
                                     const std::vector<Polygon>& land, double cell_size,
                                     const Notify& notify) {
  Gatherer zones(coast, land, cell_size, notify);
  std::vector<std::string> named;
  for (const auto& entry : request.zones) named.push_back(entry.first);
  std::map<std::string, double> radii;
  for (const auto& [name, radius] : request.zone_radii) {
    if (std::ranges::count(named, name) == 0)
      refuse(radius.place, "the zone " + quote(name) +
                               " has no file. Give its points or lines with --zone NAME=FILE (Zone "
                               "NAME in a scenario).");
    radii[name] = positive_number(radius);
  }
  for (const auto& [name, file] : request.zones)
    radii.contains(name) ? zones.add_surroundings(name, file, radii[name])
                         : zones.add_polygons(name, file);
  // The notes are discarded, since the repairs of this layer were reported when the land was read.
  if (!request.zone_field.value.empty())
    zones.add_labelled(regions_on_map(coast.layer, coast.map, ignore_diagnostic),
                       request.zone_field.place);

  const std::string& from = request.zones_from.value;
  std::error_code ignored;
  const bool has_field =
      from.find('@') != std::string::npos && !fs::exists(raster_request(from).file, ignored);
  if (has_field) zones.add_column(request.zones_from, from.rfind('@'));
  for (const auto& [name, text] : request.raster_zones) zones.add_raster(name, text);
  if (!from.empty() && !has_field) zones.add_classes(request.zones_from);
  for (const auto& [name, width] : request.bands) zones.add_band(name, width);
  return zones.take();
}

std::string zone_name(const Setting& name) {
  if (name.value.empty() || name.value == "all" || name.value.size() > 120) {
    refuse(name.place,
           "a zone cannot be named " + quote(name.value) +
               ". Give it a name of 1 to 120 bytes other than 'all', which is the whole domain.");
  }
  return squeeze(decode(name.value));
}

std::size_t look_up_zone(const Setting& name, const std::vector<std::string>& zones) {
  if (const auto number = to_number(name.value);
      number && std::ranges::count(zones, name.value) == 0) {
    if (const auto same = std::ranges::find(zones, number, to_number); same != zones.end())
      return same - zones.begin();
  }
  return look_up(name, zones, "zone");
}

}  // namespace skerry::geo
