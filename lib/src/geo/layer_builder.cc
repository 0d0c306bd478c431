#include "geo/layer_builder.h"

#include "geo/assumed_crs.h"
#include "geo/datum.h"
#include "support/csv.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <ogr_geometry.h>

#include <utility>
#include "support/diagnostics.h"

namespace skerry::geo {
namespace {

const Box whole_globe = {{-360.001, -90.001}, {360.001, 90.001}};

std::string range_text(const Box& box) {
  return fmt::format("x from {:.7g} to {:.7g}, y from {:.7g} to {:.7g}", box.low.x, box.high.x,
                     box.low.y, box.high.y);
}

bool fits_globe(const Box& box) {
  return whole_globe.contains(box.low) && whole_globe.contains(box.high);
}

/// Whether a file with no coordinate system is in longitude and latitude. Refuses a file that
/// covers the island both as longitude and latitude and in the coastline's system.
bool is_in_degrees(const Layer& head, const Box& extent, const LayerRequest& request) {
  const std::optional<Crs>& given = request.crs.given;
  // Once the island's position is known (there is a window), a file may span the whole world.
  if (head.degrees_by_default || (request.window && !given)) return fits_globe(extent);
  if (request.crs.kind != CrsRule::like_coast || !request.window || !request.window->map)
    return plausible_as_degrees(extent);
  if (!fits_globe(extent)) return false;
  if (spans_all_longitudes(extent) || (given->is_geographic() && has_global_datum(*given)))
    return true;
  const Crs& map = *request.window->map;
  const auto [in_degrees, in_other] = readings_of(extent, *given, map, request.window->area);
  if (in_degrees && in_other) refuse(head.place, two_readings(extent, *given, map));
  return in_degrees || (!in_other && plausible_as_degrees(extent));
}

Line points_of_curve(const OGRSimpleCurve& curve) {
  Line line(curve.getNumPoints());
  if (!line.empty())
    curve.getPoints(&line.front().x, sizeof(Point), &line.front().y, sizeof(Point));
  return line;
}

}  // namespace

Selection::Selection(const Setting& text) : place_(text.place) {
  if (text.value.empty()) return;
  const std::string assignment = decode(text.value);
  const std::size_t equals = assignment.find('=');
  field_ = squeeze(assignment.substr(0, equals));
  if (equals == std::string::npos || field_.empty())
    refuse(place_, quote(assignment) + " names no field. Write FIELD=VALUE, as in name=Marion.");
  whole_ = squeeze(plain_typography(assignment.substr(equals + 1)));
  items_ = csv_fields(whole_);
}

bool Selection::takes(const std::string& value) {
  const std::string plain = plain_typography(value);
  if (seen_.size() < 20'000) seen_.insert(plain);
  const auto number = to_number(plain);
  const auto item = std::ranges::find_if(items_, [&](const std::string& wanted) {
    return wanted == plain || (number && number == to_number(wanted));
  });
  if (plain != whole_ && item == items_.end()) return false;
  found_.insert(plain == whole_ ? whole_ : *item);
  return true;
}

void Selection::require_found() const {
  for (const std::string& item : items_) {
    if (found_.contains(whole_) || found_.contains(item)) continue;
    refuse(place_, fmt::format("no feature has the value {} in the field {}. {}", quote(item),
                               quote(field_), suggest(item, {seen_.begin(), seen_.end()})));
  }
}

void settle_crs(Layer& head, const Box& extent, const LayerRequest& request, const Notify& notify) {
  const auto& [kind, given, scale] = request.crs;
  if (kind == CrsRule::local) head.crs.reset();
  if (kind == CrsRule::local || kind == CrsRule::as_declared) return;
  const bool degrees = !head.crs && is_in_degrees(head, extent, request);
  const std::string& file = head.place.file;
  if (head.crs) {
    if (given && kind == CrsRule::coast && !given->same_as(*head.crs))
      notify(file + " declares its own coordinate system, " + quote(head.crs->name()) +
             ", which is used instead of the one given.");
  } else if (given && !(kind == CrsRule::like_coast && degrees)) {
    head.crs = given;
    if (kind == CrsRule::like_coast)
      notify(file + " has no coordinate system: the coast's is assumed.");
  } else if (degrees) {
    head.crs = Crs::lon_lat();
    if (!head.degrees_by_default) {
      notify(file +
             " has no coordinate system: longitude and latitude (WGS 84) are assumed. If that is "
             "wrong, " +
             (kind == CrsRule::coast ? "give --crs (CRS in a scenario)."
                                     : "put a .prj file beside it."));
    }
  } else {
    refuse(head.place, "has no coordinate system, and its numbers (" + range_text(extent) +
                           ") are not an island's longitude and latitude. Put a .prj file beside "
                           "it. For a coast or a table, you may instead name the system with "
                           "--crs (CRS in a scenario): a code such as EPSG:32742, or m or km for "
                           "a local grid.");
  }
}

LayerBuilder::LayerBuilder(Layer head, const std::optional<Box>& extent,
                           const LayerRequest& request, const Notify& notify)
    : request_(request), notify_(notify), layer_(std::move(head)) {
  settle_crs(layer_, extent.value_or(Box{{}, {}}), request, notify);
  if (!request.window || (request.window->map.has_value() != layer_.crs.has_value())) return;
  cutter_ = blame(layer_.place, [&] {
    return WindowClipper(*request.window, layer_.crs, layer_.crs ? 1 : request.crs.scale);
  });
  layer_.window = cutter_->box();
}

std::optional<Box> LayerBuilder::filter(const Box& extent) const {
  return cutter_ ? std::optional(cutter_->filter(extent)) : std::nullopt;
}

void LayerBuilder::add(Feature feature) {
  const Place place{layer_.place.file, feature.line};
  Box box;
  for_each_point(feature, [&](Point p) {
    if (!std::isfinite(dot(p, p)))
      refuse(place, "has a coordinate that is not a number. Export it again.");
    box.add(p);
  });
  if (box.width() < 0) return;
  if (layer_.crs && layer_.crs->is_in_degrees() && !fits_globe(box)) {
    refuse(place, "is said to be in longitude and latitude, but has " + range_text(box) +
                      ". Check the order of the two, or correct its coordinate system.");
  }
  if (cutter_) cutter_->cut(feature, request_.shapes != Shapes::outlines);
  const std::size_t before = vertices_;
  for_each_point(feature, [&](Point& p) {
    if (!layer_.crs) p = request_.crs.scale * p;
    ++vertices_;
  });
  if (vertices_ > limits::outline_vertices) {
    refuse(layer_.place,
           fmt::format("has more vertices than the limit of {}. Take one island with --island-at "
                       "or --select (Island at or Select in a scenario), or simplify it.",
                       limits::outline_vertices));
  }
  if (vertices_ > before) layer_.features.push_back(std::move(feature));
}

Layer LayerBuilder::finish() {
  for_each_line(layer_,
                [](Line& line) { line.erase(std::unique(line.begin(), line.end()), line.end()); });
  if (layer_.window && !layer_.crs)
    layer_.window = {request_.crs.scale * layer_.window->low,
                     request_.crs.scale * layer_.window->high};
  if (cutter_ && cutter_->doubtful_edge() > 0) {
    notify_(
        warning("a polygon of {} has an edge over {:.4g}° of longitude, and so reaches the island. "
                "If that edge is meant to cross 180°, cut the polygon in two there.",
                layer_.place.file, cutter_->doubtful_edge()));
  }
  return std::move(layer_);
}

Layer built(Layer raw, const LayerRequest& request, const Notify& notify) {
  std::vector<Feature> features = std::exchange(raw.features, {});
  Box extent;
  for (const Feature& feature : features) for_each_point(feature, [&](Point p) { extent.add(p); });
  if (extent.width() < 0) return raw;
  LayerBuilder builder(std::move(raw), extent, request, notify);
  for (Feature& feature : features) builder.add(std::move(feature));
  Layer layer = builder.finish();
  if (request.shapes == Shapes::any && layer.features.size() < features.size() &&
      !layer.features.empty())
    notify(fmt::format("{} of the {} rows of {} lie far from the island, and are left out.",
                       features.size() - layer.features.size(), features.size(), layer.place.file));
  return layer;
}

// Recursive, but GDAL bounds the nesting of collections.
void add_geometry(const OGRGeometry& geometry, Feature& feature) {
  const OGRwkbGeometryType type = wkbFlatten(geometry.getGeometryType());
  if (geometry.IsEmpty() != 0) return;
  if (type == wkbPolygon || type == wkbTriangle) {
    Polygon polygon;
    for (const OGRLinearRing* ring : *geometry.toPolygon()) {
      Line points = points_of_curve(*ring);
      if (points.empty()) continue;
      if (points.front() != points.back()) points.push_back(points.front());
      polygon.push_back(std::move(points));
    }
    feature.polygons.push_back(std::move(polygon));
  } else if (type == wkbLineString) {
    feature.lines.push_back(points_of_curve(*geometry.toLineString()));
  } else if (type == wkbPoint) {
    feature.points.push_back({geometry.toPoint()->getX(), geometry.toPoint()->getY()});
  } else if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection) != 0) {
    for (const OGRGeometry* part : *geometry.toGeometryCollection()) add_geometry(*part, feature);
  } else if (OGR_GT_IsSubClassOf(type, wkbPolyhedralSurface) != 0) {
    for (const OGRGeometry* part : *geometry.toPolyhedralSurface()) add_geometry(*part, feature);
  } else {
    add_geometry(*OGRGeometryUniquePtr(geometry.getLinearGeometry()), feature);
  }
}

void require_only_layer(const LayerRequest& request) {
  if (request.layer.empty() || lower_case(request.layer) == "all" ||
      decode(request.layer) == decode(request.file.stem().string()))
    return;
  refuse({request.file.string()}, "has no layer " + quote(decode(request.layer)) +
                                      ", for it is a single table. Leave the layer out.");
}

}  // namespace skerry::geo
