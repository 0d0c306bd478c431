// Rasters as fields on the map.
#pragma once

#include <skerry/geo/crs.h>
#include <skerry/geo/nearest.h>
#include <skerry/support/files.h>
#include <skerry/support/place.h>

#include <array>
#include <optional>

namespace skerry::geo {

/// The part of a GeoTIFF's or ESRI ASCII grid's first band that lies over an area of the map.
class Raster {
 public:
  /// A raster with no CRS that is not in degrees is read by `defaults`, or else as the map is.
  /// Refuses a raster that has no data over `area`.
  Raster(const fs::path& file, const std::optional<Crs>& map, const Box& area, const Notify& notify,
         const FileDefaults& defaults);

  struct Sample {
    double value;
    double gap;  ///< in pixels to the nearest one with data, whose value this is; 0 inside data
  };

  /// Whole-number rasters, which may be classes, give the pixel's value; others are bilinear.
  [[nodiscard]] std::vector<Sample> sample(std::vector<Point> points) const;

  /// How many pixels a length on the map spans, near a point.
  [[nodiscard]] double pixels_in(Point near, double length) const;

 private:
  /// From the map to (column, row).
  void to_pixels(std::span<Point> points) const;
  [[nodiscard]] double at(int column, int row) const;  ///< NaN for no data
  void index_rim();

  double scale_;
  std::optional<Transform> from_map_;
  std::optional<double> central_longitude_;
  std::array<double, 6> to_pixel_{};  ///< GDAL's affine form
  int columns_ = 0;
  int rows_ = 0;
  std::vector<double> values_;
  bool whole_numbers_ = false;
  SegmentIndex rim_;  ///< centres of the pixels with data that border on none
};

}  // namespace skerry::geo
