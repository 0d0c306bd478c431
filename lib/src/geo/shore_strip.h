// Fills the strip of land with no data between a raster's shore and the coastline, which never
// match exactly. The strip takes the nearest value. No-data elsewhere is taken to be intended.
#pragma once

#include "geo/nearest.h"
#include "geo/raster.h"

namespace skerry::geo {

/// Land is in the strip if it is near both the shore and the raster's data, and no gap in the data
/// extends inland nearby. The last test detects patchy maps, whose gaps mean "not this habitat".
class ShoreStrip {
 public:
  /// `shore` has the land on its left. The strip is at most `width` wide, and at most three
  /// quarters of a pixel if the band has a single value or has gaps all round the island.
  ShoreStrip(const Raster& raster, std::size_t band, const std::vector<Segment>& shore,
             SegmentIndex shore_index, double width);

  /// The pixel to substitute at a point with no data, or Pixels::none outside the strip. `point` is
  /// the position on the map, and `place` is the same position in pixel coordinates.
  [[nodiscard]] std::size_t stand_in(Point point, Point place) const;

  /// The point `depth` inland of the point on the shore that is nearest to `at_sea`.
  [[nodiscard]] Point just_inland(Point at_sea, double depth) const;

 private:
  const Pixels& pixels_;
  SegmentIndex shore_;
  double width_;
  double reach_;      ///< search radius in pixels, measured to pixel centres
  double clearance_;  ///< least distance of the strip from any inland gap
  SegmentIndex inland_gaps_;
};

}  // namespace skerry::geo
