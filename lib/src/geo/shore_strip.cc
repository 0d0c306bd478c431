#include "geo/shore_strip.h"

namespace skerry::geo {

ShoreStrip::ShoreStrip(const Raster& raster, std::size_t band, const std::vector<Segment>& shore,
                       SegmentIndex shore_index, double width)
    : pixels_(raster.bands()[band]),
      shore_(std::move(shore_index)),
      width_(pixels_.has_one_value() ? std::min(width, 0.75 * raster.pixel_size()) : width),
      reach_(raster.pixels_in(width_) + 0.75),
      clearance_(3 * width_) {
  // Sample the raster at two rows of points just inland of the strip, all along the shore.
  double length = 0;
  for (const auto& [from, to] : shore) length += distance(from, to);
  const double spacing = std::max(width_ / 2, length / 2e5);
  std::vector<Point> feet;
  std::vector<Point> probes;
  double along = spacing / 2;
  for (const auto& [from, to] : shore) {
    const double side = distance(from, to);
    for (; along < side; along += spacing) {
      for (const double depth : {1.1, 2.0}) {
        feet.push_back(from + along / side * (to - from));
        probes.push_back(feet.back() + depth * width_ / side * Point{from.y - to.y, to.x - from.x});
      }
    }
    along -= side;
  }
  const std::vector<Point> places = raster.in_pixels(probes);
  std::vector<Segment> gaps;
  double with_data = 0;
  double amid_data = 0;  // probes with no data that have data nearby
  for (std::size_t k = 0; k < probes.size(); ++k) {
    if (shore_.nearest(probes[k]).distance <= width_) continue;
    const Segment way{feet[k] + 1e-6 * (probes[k] - feet[k]), probes[k]};
    const bool is_land =
        std::ranges::none_of(shore_.near(bounding_box(std::array{way.from, way.to})),
                             [&](std::size_t other) { return crosses(way, shore_[other]); });
    if (!is_land) continue;
    if (pixels_.at(places[k]) != Pixels::none) {
      ++with_data;
    } else {
      gaps.push_back({probes[k], probes[k]});
      amid_data += pixels_.nearest(places[k], reach_) != Pixels::none ? 1 : 0;
    }
  }
  // If the map is patchy all round, a gap on a narrow cape is probably real, so narrow the strip.
  if (amid_data > 0.15 * with_data) {
    width_ = std::min(width_, 0.75 * raster.pixel_size());
    reach_ = raster.pixels_in(width_) + 0.75;
  }
  inland_gaps_ = SegmentIndex(std::move(gaps));
}

Point ShoreStrip::just_inland(Point at_sea, double depth) const {
  const SegmentIndex::Nearest foot = shore_.nearest(at_sea);
  return foot.distance > 0 ? foot.point + depth / foot.distance * (foot.point - at_sea) : at_sea;
}

std::size_t ShoreStrip::stand_in(Point point, Point place) const {
  if (shore_.nearest(point).distance > width_ || inland_gaps_.nearest(point).distance < clearance_)
    return Pixels::none;
  return pixels_.nearest(place, reach_);
}

}  // namespace skerry::geo
