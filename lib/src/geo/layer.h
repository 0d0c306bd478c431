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
  Row values = {};  ///< of Layer::fields
  int line = 0;     ///< in a text file
};

struct Layer {
  Place place;
  std::vector<Feature> features = {};
  std::optional<Crs> crs = {};
  bool degrees_by_default = false;  ///< the format or the header says lon/lat, short of a CRS
  Row fields = {};                  ///< only for Shapes::sites
  std::optional<Box> window = {};   ///< what it was cut to, but for its lines
};

/// A part of the island's map.
struct Window {
  std::optional<Crs> map;  ///< none for a local grid
  Box area;
  bool short_way = false;  ///< edges over more than 180° of longitude go the other way round
};

/// What a file is read for.
enum class Shapes {
  outlines,  ///< polygons and lines; a list of points is a line
  any,       ///< points too; in a list, each row is one
  sites,     ///< points alone, with all their fields; not for tables
};

/// How to take a file that declares no coordinate system.
struct CrsRule {
  enum Kind {
    as_declared,  ///< it stays without one
    local,        ///< it is on a local grid, whatever it declares
    coast,        ///< `given`, or else lon/lat where that is plausible
    like_coast,   ///< lon/lat where that is plausible, or else `given`
  };
  Kind kind = as_declared;
  std::optional<Crs> given = {};
  double scale = 1;  ///< multiplies coordinates that have no system
};

/// For a further file about an island whose coast has been read.
CrsRule like_the_coast(const std::optional<Crs>& map, const FileDefaults& defaults);

struct LayerRequest {
  fs::path file;
  std::string layer = {};  ///< may be empty if only one has the right shapes; or "all"
  std::string field = {};
  Setting select = {};  ///< FIELD=VALUE
  Shapes shapes = Shapes::outlines;
  CrsRule crs = {};
  std::optional<Window> window =
      {};                      ///< the rest of the file is left out, so the layer may be empty
  bool may_stay_open = false;  ///< its lines need enclose nothing
  std::size_t most_sites = SIZE_MAX;  ///< a layer with more features is refused
  bool padded_reals = false;          ///< labels such as 1.000000, as the file prints them
};

/// "FILE" or "FILE|LAYER"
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
