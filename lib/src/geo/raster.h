// Rasters as fields on the map.
#pragma once

#include "geo/raster_file.h"

namespace skerry::geo {

/// The part of a raster that lies over an area of the map. For one thread at a time.
class Raster {
 public:
  /// A raster with no CRS that is not in degrees is read by `defaults`, or else as the map is.
  /// Refuses a raster that has no data over `area`.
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
  /// The most pixels that a length on the map spans there.
  [[nodiscard]] double pixels_in(double length) const {
    return length / std::min(sides_.x, sides_.y);
  }
  /// Whether the seam of the raster's longitudes, or a pole, lies in the area.
  [[nodiscard]] bool is_torn() const { return is_torn_; }

 private:
  void place(const RasterHead& head, const std::optional<Crs>& crs, const std::optional<Crs>& map);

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
