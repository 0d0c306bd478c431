#include "geo/window.h"

#include "geo/datum.h"

namespace skerry::geo {
namespace {

/// An edge from 179° to -179° is 358° long by the standards, but 2° long to a user in Fiji. It is
/// taken to cross the antimeridian if the short way is at most this many degrees, and the island is
/// within as many degrees of it.
constexpr double seam_reach = 10;

Line shifted(Line line, double east) {
  for (Point& p : line) p.x += east;
  return line;
}

/// Sutherland-Hodgman clipping. It takes linear time, and the ring need not be valid.
Line clipped(Line ring, const Box& box) {
  for (double Point::*axis : {&Point::x, &Point::y}) {
    for (const double side : {-1, 1}) {
      const double bound = (side < 0 ? box.low : box.high).*axis;
      const auto inside = [&](Point p) { return side * (p.*axis - bound) <= 0; };
      Line kept;
      for (std::size_t k = 1; k < ring.size(); ++k) {
        if (inside(ring[k - 1]) != inside(ring[k])) {
          const auto [a, b] =
              std::minmax(ring[k - 1], ring[k]);  // so that neighbours are cut alike
          kept.push_back(a + (bound - a.*axis) / (b.*axis - a.*axis) * (b - a));
          kept.back().*axis = bound;
        }
        if (inside(ring[k])) kept.push_back(ring[k]);
      }
      if (!kept.empty()) kept.push_back(kept.front());
      ring = std::move(kept);
    }
  }
  return ring;
}

/// Subdivides steps of 90° of longitude or more, so that none can be read as going the other way.
Line in_short_steps(const Line& line) {
  Line fine;
  for (const Point p : line) {
    const Point from = fine.empty() ? p : fine.back();
    const int parts = static_cast<int>(std::abs(p.x - from.x) / 90) + 1;
    for (int part = 1; part < parts; ++part)
      fine.push_back(from + (1.0 * part / parts) * (p - from));
    fine.push_back(p);
  }
  return fine;
}

}  // namespace

std::vector<Point> lattice(const Box& box) {
  std::vector<Point> points;
  constexpr int steps = lattice_side - 1;
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; j <= steps; ++j)
      points.push_back(box.low + Point{box.width() * i / steps, box.height() * j / steps});
  }
  return points;
}

WindowClipper::WindowClipper(const Window& window, const std::optional<Crs>& file, double scale)
    : degrees_(file && window.map && file->is_in_degrees()), short_way_(window.short_way) {
  std::vector<Point> points = lattice(window.area);
  // The window has a margin, so an unknown datum shift can be ignored.
  if (file && window.map) Transform(map_for(*window.map, *file), *file)(points);
  const double middle = points[points.size() / 2].x;
  for (Point p : points) {
    if (degrees_) p.x += 360 * std::round((middle - p.x) / 360);
    if (std::isfinite(p.x + p.y)) box_.add((1 / scale) * p);
  }
  if (box_.width() >= 0)
    box_ = {box_.low - 0.05 * (box_.high - box_.low), box_.high + 0.05 * (box_.high - box_.low)};
  polar_ = degrees_ && box_.width() > 170;
  if (!polar_) return;
  const bool north = box_.low.y + box_.high.y > 0;
  box_ = {{-1000, north ? box_.low.y : -91}, {1000, north ? 91 : box_.high.y}};
}

std::vector<double> WindowClipper::shifts(const Box& box) const {
  std::vector<double> found;
  for (const double east : degrees_ && !polar_ ? std::vector<double>{0, -360, 360, -720, 720}
                                               : std::vector<double>{0}) {
    if (overlap({box.low + Point{east, 0}, box.high + Point{east, 0}}, box_)) found.push_back(east);
  }
  return found;
}

Box WindowClipper::filter(const Box& extent) const {
  if (!degrees_) return box_;
  if (polar_) return {{-1000, box_.low.y > 0 ? 0 : -91.0}, {1000, box_.high.y < 0 ? 0 : 91.0}};
  const std::vector<double> found = shifts(extent);
  const bool near_seam = std::max(-box_.low.x, box_.high.x) > 180 - seam_reach;
  if (near_seam || short_way_ || found.size() != 1)
    return {{-1000, box_.low.y}, {1000, box_.high.y}};
  return {box_.low - Point{found.front(), 0}, box_.high - Point{found.front(), 0}};
}

double WindowClipper::unwrap_longitudes(Line& line, bool is_ring) const {
  if (!degrees_ || line.empty()) return 0;
  double doubtful = 0;
  double east = 0;
  Point previous = line.front();
  for (Point& p : line) {
    const double span = std::abs(p.x - previous.x);
    const double gap = 360 - span;
    // An edge that spans the whole globe may fall short of 360° by round-off, and is left as it is.
    if (span > 180 && gap > (p.y == previous.y ? 1e-4 : 1e-7)) {
      const double seam = std::max(p.x, previous.x) + gap / 2;
      const double away =
          std::abs(std::remainder(seam - midpoint(box_.low, box_.high).x, 360)) - box_.width() / 2;
      if (short_way_ || (polar_ && std::abs(p.y) < 90 && gap <= 90) ||
          (gap <= seam_reach && away <= seam_reach)) {
        east += p.x < previous.x ? 360 : -360;
      } else if (gap <= seam_reach) {
        doubtful = span;
      }
    }
    previous = p;
    p.x += east;
  }
  if (is_ring && east != 0 && !polar_) {
    const double pole = std::copysign(90, line.front().y);
    line.insert(line.end(), {{line.back().x, pole}, {line.front().x, pole}, line.front()});
  }
  return doubtful;
}

void WindowClipper::add_pieces(Polygon polygon, std::vector<Polygon>& pieces) {
  double doubtful = 0;
  for (Line& ring : polygon) doubtful = std::max(doubtful, unwrap_longitudes(ring, true));
  const Box bounds = bounding_box(polygon.front());
  const auto keep = [&](Polygon piece) {
    if (degrees_) std::ranges::transform(piece, piece.begin(), in_short_steps);
    pieces.push_back(std::move(piece));
    doubtful_edge_ = std::max(doubtful_edge_, doubtful);
  };
  if (polygon.front().front() != polygon.front().back()) {  // round a pole
    if ((bounds.low.y + bounds.high.y > 0) == (box_.high.y > 90)) keep(std::move(polygon));
    return;
  }
  for (const double east : shifts(bounds)) {
    Polygon moved;
    for (const Line& ring : polygon) {
      // A hole that starts across the antimeridian from its outer ring must be shifted by 360°.
      const double x = ring.front().x;
      const double turn = !degrees_ ? 0 : x < bounds.low.x ? 360 : x > bounds.high.x ? -360 : 0;
      moved.push_back(shifted(ring, east + turn));
    }
    if (box_.contains(bounds.low + Point{east, 0}) && box_.contains(bounds.high + Point{east, 0})) {
      keep(std::move(moved));
      continue;
    }
    std::vector<Polygon> holes;
    for (std::size_t k = 1; k < moved.size(); ++k)
      holes.push_back({clipped(std::move(moved[k]), box_)});
    for (Polygon& piece :
         Region({{clipped(std::move(moved[0]), box_)}}).minus(Region(holes)).polygons())
      keep(std::move(piece));
  }
}

void WindowClipper::add_pieces(Line line, std::vector<Line>& pieces) const {
  unwrap_longitudes(line, false);
  for (const double east : shifts(bounding_box(line))) {
    const Line moved = shifted(degrees_ ? in_short_steps(line) : line, east);
    for (std::size_t k = 1; k < moved.size(); ++k) {
      if (!overlap(bounding_box(std::array{moved[k - 1], moved[k]}), box_)) continue;
      if (pieces.empty() || pieces.back().back() != moved[k - 1]) pieces.push_back({moved[k - 1]});
      pieces.back().push_back(moved[k]);
    }
  }
}

void WindowClipper::cut(Feature& feature, bool lines_too) {
  std::vector<Polygon> polygons;
  for (Polygon& polygon : feature.polygons) add_pieces(std::move(polygon), polygons);
  feature.polygons = std::move(polygons);
  std::erase_if(feature.points, [&](Point p) { return shifts({p, p}).empty(); });
  if (!lines_too) return;
  std::vector<Line> lines;
  for (Line& line : feature.lines) add_pieces(std::move(line), lines);
  feature.lines = std::move(lines);
}

}  // namespace skerry::geo
