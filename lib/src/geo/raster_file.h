// The window of a raster file that matters, whatever its format.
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
  /// Of a stack, counted from 0. If there are none, it is the chosen band or the first.
  std::vector<int> bands = {};
  std::vector<double> meant = {};  ///< values that are data, though they look like fill values
};

/// "FILE", "FILE|BAND", "FILE|VARIABLE" or "FILE|VARIABLE|BAND"
RasterRequest raster_request(const std::string& text);

/// GDAL's form: (g0 + g1 x + g2 y, g3 + g4 x + g5 y).
struct Affine {
  std::array<double, 6> g = {0, 1, 0, 0, 0, 1};

  Point operator()(Point p) const {
    return {g[0] + g[1] * p.x + g[2] * p.y, g[3] + g[4] * p.x + g[5] * p.y};
  }
  /// Throws InputError if there is none.
  [[nodiscard]] Affine inverse() const;
};

struct RasterHead {
  int columns = 0;
  int rows = 0;
  Affine from_pixel = {};
  std::optional<Crs> crs = {};
  bool degrees_by_default = false;  ///< its axes are named longitude and latitude

  /// In the file's coordinates.
  [[nodiscard]] Box cover() const;
};

struct PixelWindow {
  int left = 0;
  int top = 0;
  int columns = 0;
  int rows = 0;

  /// The pixels of `head` that meet a box of pixels. Refuses more than limits::raster_pixels.
  static PixelWindow over(const Box& box, const RasterHead& head);
};

/// It may run on another thread, and must send its notes to the listener that it is given.
using ChooseWindow = std::function<PixelWindow(const RasterHead&, const Notify&)>;

std::vector<Pixels> read_raster(const RasterRequest& request, const ChooseWindow& choose,
                                const Notify& notify);

}  // namespace skerry::geo
