#include "geo/layer.h"

#include "geo/ascii_grid.h"
#include "geo/datum.h"
#include "geo/layer_builder.h"
#include "geo/point_list.h"
#include "geo/raster_outline.h"
#include "geo/vector_file.h"
#include "geo/wkt_table.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::geo {
namespace {

bool has_only_points(const Layer& layer) {
  return std::ranges::all_of(layer.features, [](const Feature& feature) {
    return feature.polygons.empty() && feature.lines.empty();
  });
}

Layer read_table(const LayerRequest& request, const Notify& notify) {
  require_only_layer(request);
  const std::string text = read_text(request.file, limits::gis_bytes);
  std::optional<Layer> layer = read_wkt_table(text, request);
  if (!layer) layer = read_point_list(text, request, notify);
  return built(std::move(*layer), request, notify);
}

/// Merges layers into the coordinate system of the first. All must have the same fields.
Layer united(std::vector<Layer> layers, const Place& place) {
  std::erase_if(layers, [](const Layer& layer) { return layer.features.empty(); });
  if (layers.empty()) return {place};
  Layer whole = std::move(layers.front());
  for (Layer& layer : std::span(layers).subspan(1)) {
    if (layer.crs.has_value() != whole.crs.has_value() || layer.fields != whole.fields)
      refuse(place,
             "its layers differ in their fields, or only some have a coordinate system. Name one "
             "layer.");
    if (layer.crs && !is_shift_known(*layer.crs, *whole.crs))
      refuse(place, "its layers are on datums between which no shift is known. Name one layer.");
    std::optional<Transform> transform;
    if (layer.crs && !layer.crs->same_as(*whole.crs))
      transform = blame(place, [&] { return Transform(*layer.crs, *whole.crs); });
    for (Feature& feature : layer.features) {
      if (transform)
        for_each_point(feature, [&](Point& p) {
          p = (*transform)(p);
          if (!std::isfinite(p.x))
            refuse(place, "its layers do not fit in one coordinate system. Name one layer.");
        });
      whole.features.push_back(std::move(feature));
    }
  }
  return whole;
}

void require_shapes(const Layer& layer, const LayerRequest& request) {
  std::size_t points = 0;
  for (const Feature& feature : layer.features) points += feature.points.size();
  if (request.shapes == Shapes::outlines && points > 0 && has_only_points(layer)) {
    refuse(layer.place,
           "holds only points, and no polygons or lines. For a zone of the land near them, add "
           "--zone-radius NAME=KM (Zone radius NAME in a scenario). For an outline, join them into "
           "a polygon in a GIS.");
  }
  if (request.shapes == Shapes::sites && !has_only_points(layer) && points == 0)
    refuse(layer.place, "holds polygons or lines, and no points. Give a file of points.");
  if (layer.features.empty() && !request.window)
    refuse(layer.place, "holds no shapes. Check that it is the right file.");
}

}  // namespace

CrsRule like_the_coast(const std::optional<Crs>& map, const FileDefaults& defaults) {
  return {map ? CrsRule::like_coast : CrsRule::local, defaults.crs, defaults.scale};
}

LayerRequest layer_request(const std::string& text) {
  const std::size_t bar = text.rfind('|');
  if (bar == std::string::npos) return {text};
  return {trim(text.substr(0, bar)), trim(text.substr(bar + 1))};
}

Layer read_layer(const LayerRequest& request, const Notify& notify) {
  std::error_code ignored;
  if (names_raster_values(request.file)) return read_raster_outline(request, notify);
  if (!fs::is_directory(request.file, ignored)) require_file(request.file, limits::mesh_bytes);
  std::optional<Layer> shapes;
  if (const bool is_grid = is_ascii_grid(request.file); !is_grid && is_table(request.file)) {
    shapes = read_table(request, notify);
  } else if (auto layers = is_grid ? std::nullopt : read_vector_file(request, notify)) {
    shapes = united(std::move(*layers), {request.file.string()});
  }
  Layer layer = shapes ? std::move(*shapes) : read_raster_outline(request, notify);
  require_shapes(layer, request);
  return layer;
}

}  // namespace skerry::geo
