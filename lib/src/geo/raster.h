// Rasters as fields on the map.
#pragma once

#include "geo/raster_file.h"

namespace skerry::geo {

/// The part of a raster that lies over an area of the map. For one thread at a time.
class Raster {
 public:
  /// Reads the pixels over `area`, and refuses a raster with no data there. One that has no CRS and
  /// is not in degrees is taken to be in the system of `defaults`, or else in that of the map.
  Raster(const RasterRequest& request, const std::optional<Crs>& map, const Box& area,
         const FileDefaults& defaults, const Notify& notify);

  [[nodiscard]] const std::string& file() const { return file_; }
  /// In the order of the request.
  [[nodiscard]] const std::vector<Pixels>& bands() const { return bands_; }

  /// From the map to (column, row), and back.
  [[nodiscard]] std::vector<Point> in_pixels(std::vector<Point> points) const;
  [[nodiscard]] std::vector<Point> on_map(std::vector<Point> places) const;

  /// The longer side of a pixel on the map, in the middle of the area.
  [[nodiscard]] double pixel_size() const { return std::max(sides_.x, sides_.y); }
  /// The most pixels that a length on the map can span, in the middle of the area.
  [[nodiscard]] double pixels_in(double length) const {
    return length / std::min(sides_.x, sides_.y);
  }
  /// Whether the area contains a pole, or the meridian at which the raster's longitudes wrap round.
  [[nodiscard]] bool spans_wrap_or_pole() const { return is_torn_; }

 private:
  void place(const RasterGeometry& head, const std::optional<Crs>& crs,
             const std::optional<Crs>& map);

  std::string file_;
  double scale_;
  std::optional<Transform> from_map_;
  std::optional<Transform> to_map_;
  std::optional<double> central_longitude_;
  Affine to_pixel_;
  Point sides_;
  bool is_torn_ = false;
  std::vector<Pixels> bands_;
};

}  // namespace skerry::geo
