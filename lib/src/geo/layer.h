// A GIS layer as plain values, in the coordinates of its file.
#pragma once

#include "geo/crs.h"
#include "geo/geometry.h"
#include "support/files.h"
#include "support/place.h"
#include "support/table.h"

#include <optional>

namespace skerry::geo {

struct Feature {
  std::string label;  ///< the value of the requested field
  std::vector<Polygon> polygons = {};
  std::vector<Line> lines = {};
  Line points = {};
  Row values = {};  ///< one for each of Layer::fields
  int line = 0;     ///< line number, if read from a text file
};

struct Layer {
  Place place;
  std::vector<Feature> features = {};
  std::optional<Crs> crs = {};
  bool degrees_by_default = false;  ///< the format or header implies lon/lat, but gives no CRS
  Row fields = {};                  ///< only for Shapes::sites
  std::optional<Box> window = {};   ///< the box it was clipped to; lines may be left whole
};

/// A part of the island's map.
struct Window {
  std::optional<Crs> map;  ///< none for a local grid
  Box area;
  bool short_way = false;  ///< edges spanning over 180° of longitude take the short way round
};

/// The kinds of geometry that are wanted from a file.
enum class Shapes {
  outlines,  ///< polygons and lines; a list of points is a line
  any,       ///< points too; each row of a point list is a separate point
  sites,     ///< points alone, with all their fields; not for tables
};

/// How to choose the coordinate system of a file, chiefly of one that declares none.
struct CrsRule {
  enum Kind {
    as_declared,  ///< a file with no CRS stays without one
    local,        ///< the file is on a local grid, whatever it declares
    coast,        ///< `given`, or else lon/lat where that is plausible
    like_coast,   ///< lon/lat where that is plausible, or else `given`
  };
  Kind kind = as_declared;
  std::optional<Crs> given = {};
  double scale = 1;  ///< multiplies coordinates that have no system
};

/// The rule for any other file of an island, once its coastline has been read.
CrsRule like_the_coast(const std::optional<Crs>& map, const FileDefaults& defaults);

struct LayerRequest {
  fs::path file;
  std::string layer = {};  ///< a name, "all", or empty if only one layer is suitable
  std::string field = {};
  Setting select = {};  ///< FIELD=VALUE
  Shapes shapes = Shapes::outlines;
  CrsRule crs = {};
  std::optional<Window> window = {};  ///< only this area is read, so the layer may be empty
  bool may_stay_open = false;         ///< the lines need not enclose an area
  std::size_t most_sites = SIZE_MAX;  ///< a layer with more features is refused
  bool padded_reals = false;          ///< keep trailing zeros in labels, as in 1.000000
};

/// Parses "FILE" or "FILE|LAYER".
LayerRequest layer_request(const std::string& text);

/// Reads a vector file, a table with WKT, a list of points, or the outline of a raster's data.
Layer read_layer(const LayerRequest& request, const Notify& notify);

/// Calls `action` on every ring and line.
template <class AnyLayer, class Action>
void for_each_line(AnyLayer& layer, Action action) {
  for (auto& feature : layer.features) {
    for (auto& polygon : feature.polygons) {
      for (auto& ring : polygon) action(ring);
    }
    for (auto& line : feature.lines) action(line);
  }
}

/// Calls `action` on every vertex and point.
template <class AnyFeature, class Action>
void for_each_point(AnyFeature& feature, Action action) {
  for (auto& polygon : feature.polygons) {
    for (auto& ring : polygon) std::ranges::for_each(ring, action);
  }
  for (auto& line : feature.lines) std::ranges::for_each(line, action);
  std::ranges::for_each(feature.points, action);
}

}  // namespace skerry::geo
