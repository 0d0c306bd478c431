// A raster's shore never follows the coast to the pixel. Between the two lies land with no data,
// which takes the nearest value. All other land with no data is meant to have none.
#pragma once

#include "geo/nearest.h"
#include "geo/raster.h"

namespace skerry::geo {

/// Land is in the strip if it is near both the shore and the raster's data, and no gap in those
/// data reaches inland from near it. That last test tells a patchy map, whose gaps mean "not this
/// habitat".
class ShoreStrip {
 public:
  /// `shore` has the land on its left. The strip is at most `width` wide; for a band with one
  /// value, or with gaps all round, three quarters of a pixel.
  ShoreStrip(const Raster& raster, std::size_t band, const std::vector<Segment>& shore,
             SegmentIndex shore_index, double width);

  /// For a point with no data, given on the map and in pixels: the pixel that stands in for it, or
  /// Pixels::none.
  [[nodiscard]] std::size_t stand_in(Point point, Point place) const;

  /// The nearest point of the shore, and `depth` further inland.
  [[nodiscard]] Point just_inland(Point at_sea, double depth) const;

 private:
  const Pixels& pixels_;
  SegmentIndex shore_;
  double width_;
  double reach_;      ///< in pixels, to the centre of one
  double clearance_;  ///< from any gap inland
  SegmentIndex inland_gaps_;
};

}  // namespace skerry::geo
