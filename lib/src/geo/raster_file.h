// Reads a window of a raster file in any of the supported formats.
#pragma once

#include "geo/crs.h"
#include "geo/pixels.h"
#include "support/calendar.h"
#include "support/files.h"

#include <array>

namespace skerry::geo {

struct RasterRequest {
  fs::path file;
  std::vector<std::string> choices = {};  ///< a variable, a band, or one and then the other
  /// The bands of a stack to read, from 0. If empty, the band in `choices` is read, or the first.
  std::vector<int> bands = {};
  std::vector<double> meant = {};  ///< values that are data, though they look like fill values
};

/// Parses "FILE", "FILE|BAND", "FILE|VARIABLE" or "FILE|VARIABLE|BAND".
RasterRequest raster_request(const std::string& text);

/// A GDAL geotransform, which maps (x, y) to (g0 + g1 x + g2 y, g3 + g4 x + g5 y).
struct Affine {
  std::array<double, 6> g = {0, 1, 0, 0, 0, 1};

  Point operator()(Point p) const {
    return {g[0] + g[1] * p.x + g[2] * p.y, g[3] + g[4] * p.x + g[5] * p.y};
  }
  /// Throws InputError if the transform is singular.
  [[nodiscard]] Affine inverse() const;
};

/// A raster's size and georeferencing.
struct RasterGeometry {
  int columns = 0;
  int rows = 0;
  Affine from_pixel = {};
  std::optional<Crs> crs = {};
  bool degrees_by_default = false;  ///< its axes are named longitude and latitude

  /// The raster's bounding box, in the file's coordinates.
  [[nodiscard]] Box cover() const;
};

struct PixelWindow {
  int left = 0;
  int top = 0;
  int columns = 0;
  int rows = 0;

  /// The pixels that meet `box`, given in pixel units. Refuses more than limits::raster_pixels.
  static PixelWindow over(const Box& box, const RasterGeometry& head);
};

/// Chooses the window to read. It may run on another thread, so it must use the Notify it is given.
using ChooseWindow = std::function<PixelWindow(const RasterGeometry&, const Notify&)>;

std::vector<Pixels> read_raster(const RasterRequest& request, const ChooseWindow& choose,
                                const Notify& notify);

}  // namespace skerry::geo
