#include "geo/raster_zone.h"

namespace skerry::geo {
namespace {

/// The grid for tracing zones. Its steps of a quarter of a cell vanish when outlines are
/// simplified.
Grid sampling_grid(const std::vector<Polygon>& land, double cell_size) {
  const Box box = box_around(land).grown(cell_size);
  return Grid::over(box, std::max(cell_size / 4, std::sqrt(box.width() * box.height()) / 3000));
}

ShoreStrip strip_of(const Raster& raster, const std::vector<Polygon>& land, double cell_size) {
  std::vector<Segment> shore;
  for (const Line& ring : rings_of(land)) add_segments(ring, shore);
  return {raster, 0, shore, SegmentIndex(shore), 2 * raster.pixel_size() + cell_size};
}

/// Sums the lengths of scanline spans, and keeps sample points at equal intervals of that sum.
class Tally {
 public:
  explicit Tally(double first_step) : step_(first_step), next_(first_step / 2) {}

  void add(double y, double from, double to) {
    for (; next_ < length_ + (to - from); next_ += step_) {
      points_.push_back({from + next_ - length_, y});
      if (points_.size() < 100'000) continue;
      for (std::size_t k = 0; k < points_.size() / 2; ++k) points_[k] = points_[2 * k + 1];
      points_.resize(points_.size() / 2);
      step_ *= 2;
    }
    length_ += to - from;
    last_ = {(from + to) / 2, y};
  }

  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] std::vector<Point> points() const {
    return points_.empty() && length_ > 0 ? std::vector{last_} : points_;
  }

 private:
  double step_;
  double next_;
  double length_ = 0;
  Point last_;
  std::vector<Point> points_;
};

}  // namespace

ZoneRaster::ZoneRaster(Raster raster, const std::vector<Polygon>& land, double cell_size)
    : raster_(std::move(raster)),
      land_(land),
      grid_(sampling_grid(land, cell_size)),
      strip_(strip_of(raster_, land, cell_size)) {}

std::vector<ZoneRaster::Reading> ZoneRaster::read(const std::vector<Point>& points) const {
  const std::vector<Point> places = raster_.in_pixels(points);
  std::vector<Reading> readings;
  readings.reserve(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    const std::size_t own = pixels().at(places[k]);
    const std::size_t pixel = own != Pixels::none ? own : strip_.stand_in(points[k], places[k]);
    readings.push_back({pixel, pixel != own});
  }
  return readings;
}

std::vector<ZoneRaster::Ground> ZoneRaster::ground() const {
  std::vector<Ground> ground(grid_.size(), Ground::sea);
  for (const Line& ring : rings_of(land_)) {
    for (std::size_t k = 1; k < ring.size(); ++k) {
      const int steps = static_cast<int>(distance(ring[k - 1], ring[k]) / grid_.pixel) + 1;
      for (int step = 0; step < steps; ++step) {
        const Point p =
            (1 / grid_.pixel) *
            (ring[k - 1] + (1.0 * step / steps) * (ring[k] - ring[k - 1]) - grid_.top_left);
        for (int row = std::max(0, static_cast<int>(-p.y) - 2);
             row < std::min(grid_.rows, static_cast<int>(-p.y) + 3); ++row) {
          for (int column = std::max(0, static_cast<int>(p.x) - 2);
               column < std::min(grid_.columns, static_cast<int>(p.x) + 3); ++column)
            ground[static_cast<std::size_t>(row) * grid_.columns + column] = Ground::beside_land;
        }
      }
    }
  }
  for_each_pixel(grid_, land_, [&](std::size_t k) { ground[k] = Ground::land; });
  return ground;
}

std::vector<Region> ZoneRaster::outlines(const std::vector<PixelValues>& zones) const {
  // Pixels just offshore take the zone of the nearest land, so that outlines extend past the shore.
  const std::vector<Ground> ground = this->ground();
  std::vector<std::uint16_t> labels(grid_.size());
  for (int row = 0; row < grid_.rows; ++row) {
    std::vector<std::size_t> wanted;
    std::vector<Point> points;
    for (int column = 0; column < grid_.columns; ++column) {
      const std::size_t k = static_cast<std::size_t>(row) * grid_.columns + column;
      if (ground[k] == Ground::sea) continue;
      wanted.push_back(k);
      points.push_back(ground[k] == Ground::land
                           ? grid_.centre(column, row)
                           : strip_.just_inland(grid_.centre(column, row), grid_.pixel / 100));
    }
    const std::vector<Reading> readings = read(points);
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      const auto zone = std::ranges::find_if(zones, [&](const PixelValues& values) {
        return values.holds(pixels(), readings[k].pixel);
      });
      if (zone != zones.end()) labels[wanted[k]] = zone - zones.begin() + 1;
    }
  }
  std::vector<Region> regions;
  for (const std::vector<Polygon>& polygons :
       outlines_of(grid_, std::move(labels), zones.size(), 3))
    regions.emplace_back(polygons);
  return regions;
}

std::vector<Plot> ZoneRaster::count(const PixelValues& values,
                                    const std::vector<Polygon>& land) const {
  if (land.empty()) return {};
  if (raster_.spans_wrap_or_pole()) {  // the land is not a polygon in pixel coordinates
    std::vector<Plot> plots = scatter(land, 1e6);
    const std::vector<Point> places = raster_.in_pixels(places_of(plots));
    for (std::size_t k = 0; k < plots.size(); ++k)
      plots[k].area *= values.holds(pixels(), pixels().at(places[k])) ? 1 : 0;
    std::erase_if(plots, [](const Plot& plot) { return plot.area == 0; });
    return plots;
  }
  std::vector<Line> rings = rings_of(land);
  Box box;
  for (Line& ring : rings) {
    ring = raster_.in_pixels(std::move(ring));
    for (const Point p : ring) box.add(p);
  }
  // Use a whole number of scanlines for each row of pixels, and some thousands across the land.
  const double step = 1 / std::ceil(std::min(3000 / box.height(), 1e9));
  const double top = std::floor(std::clamp<double>(box.low.y, 0, pixels().rows()) / step) * step;
  const auto lines = static_cast<int>(
      std::ceil((std::clamp<double>(box.high.y, 0, pixels().rows()) - top) / step));
  Tally tally(box.width() * 0.618e-4);
  for_each_span(rings, top + step / 2, step, lines, [&](int line, double from, double to) {
    const double y = top + (line + 0.5) * step;
    for (double x = std::max(from, 0.0), end = std::min<double>(to, pixels().columns()); x < end;) {
      const double next = std::min(std::floor(x) + 1, end);
      if (values.holds(pixels(), pixels().at({x, y}))) tally.add(y, x, next);
      x = next;
    }
  });

  // A pixel's area on the map differs from place to place.
  constexpr double side = 1e-2;
  std::vector<Point> corners;
  for (const Point p : tally.points())
    corners.insert(corners.end(), {p, p + Point{side, 0}, p + Point{0, side}});
  corners = raster_.on_map(std::move(corners));
  const double pixels_each =
      tally.length() * step * 3 / static_cast<double>(std::max<std::size_t>(corners.size(), 1));
  std::vector<Plot> plots;
  for (std::size_t k = 0; k < corners.size(); k += 3)
    plots.push_back(
        {corners[k], pixels_each * 2 *
                         std::abs(signed_area(corners[k], corners[k + 1], corners[k + 2])) /
                         (side * side)});
  return plots;
}

}  // namespace skerry::geo
