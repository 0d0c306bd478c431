#pragma once

#include "geo/raster_file.h"

namespace skerry::geo {

/// The values of a raster that make a zone.
class PixelValues {
 public:
  /// Classes, "3,7"; or a range, "200..500" (from 200 up to, but without, 500) or "500..".
  explicit PixelValues(const Setting& list);
  explicit PixelValues(double one_class) : classes_{one_class} {}

  /// Empty for a range.
  [[nodiscard]] const std::vector<double>& classes() const { return classes_; }
  [[nodiscard]] bool holds(double value) const;
  /// False for Pixels::none.
  [[nodiscard]] bool holds(const Pixels& pixels, std::size_t pixel) const;

  [[nodiscard]] bool holds_any(const Pixels& pixels) const;

 private:
  std::vector<double> classes_;
  double from_ = 0;
  double below_ = 0;
};

/// "FILE@VALUES", parted.
std::pair<RasterRequest, PixelValues> raster_and_values(const Setting& text);

}  // namespace skerry::geo
