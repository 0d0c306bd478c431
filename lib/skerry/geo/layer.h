// A GIS layer as plain values, in the coordinates of its file.
#pragma once

#include <skerry/geo/crs.h>
#include <skerry/geo/geometry.h>
#include <skerry/support/files.h>
#include <skerry/support/place.h>

#include <optional>

namespace skerry::geo {

struct Feature {
  std::string label;  ///< the value of the requested field
  std::vector<Polygon> polygons;
  std::vector<Line> lines;
};

struct Layer {
  Place place;
  std::vector<Feature> features;
  std::optional<Crs> crs;           ///< if the file declares one
  bool degrees_by_default = false;  ///< the format or the header says lon/lat, short of a CRS
};

struct LayerRequest {
  fs::path file;
  std::string layer = {};  ///< may be empty if the file has only one
  std::string field = {};
};

/// "FILE" or "FILE|LAYER"
LayerRequest layer_request(const std::string& text);

/// Reads a Shapefile (zipped too), GeoJSON, GeoPackage, KML, KMZ or a list of points.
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

}  // namespace skerry::geo
