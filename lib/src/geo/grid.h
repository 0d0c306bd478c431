// Regular pixel grids on the map, and their conversion to polygons and to GeoTIFF.
#pragma once

#include "geo/crs.h"
#include "geo/geometry.h"

#include <cstdint>
#include <optional>

namespace skerry::geo {

/// North-up square pixels, the first row at the top.
struct Grid {
  Point top_left;
  double pixel = 1;
  int columns = 0;
  int rows = 0;

  /// Returns a grid that covers `box`. Refuses more pixels than limits::raster_pixels.
  static Grid over(const Box& box, double pixel);
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(columns) * rows; }
  [[nodiscard]] Point centre(int column, int row) const {
    return top_left + pixel * Point{column + 0.5, -(row + 0.5)};
  }
};

/// Traces the pixels with each label from 1 to `count`; the result is indexed by label - 1. A patch
/// of fewer than `least_pixels`, even one of label 0, is first merged into its largest neighbour.
std::vector<std::vector<Polygon>> outlines_of(const Grid& grid, std::vector<std::uint16_t> labels,
                                              std::size_t count, int least_pixels);

struct Band {
  std::string name;
  std::vector<double> values;  ///< NaN for no data
};

struct GeoTiff {
  std::string bytes;
  std::string side_file =
      {};  ///< NAME.tif.aux.xml, for a coordinate system that the format cannot hold
};

GeoTiff geotiff(const Grid& grid, const std::optional<Crs>& crs, const std::vector<Band>& bands);

}  // namespace skerry::geo
