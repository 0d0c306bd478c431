// The classes, or the range of values, that select a zone's pixels from a raster.
#pragma once

#include "geo/raster_file.h"

namespace skerry::geo {

class PixelValues {
 public:
  /// Parses a list of classes, "3,7", or a range: "200..500" for 200 <= value < 500, or "500..".
  explicit PixelValues(const Setting& list);
  explicit PixelValues(double one_class) : classes_{one_class} {}

  /// Empty for a range.
  [[nodiscard]] const std::vector<double>& classes() const { return classes_; }
  [[nodiscard]] bool holds(double value) const;
  /// Whether the pixel's value is selected. False for Pixels::none.
  [[nodiscard]] bool holds(const Pixels& pixels, std::size_t pixel) const;

  [[nodiscard]] bool holds_any(const Pixels& pixels) const;

 private:
  std::vector<double> classes_;
  double from_ = 0;
  double below_ = 0;
};

/// Parses "FILE@VALUES".
std::pair<RasterRequest, PixelValues> raster_and_values(const Setting& text);

}  // namespace skerry::geo
