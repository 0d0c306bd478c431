// Points, vectors and bounding boxes in the plane.
#pragma once

#include <algorithm>
#include <cmath>
#include <compare>
#include <limits>

namespace skerry {

struct Point {
  double x = 0;
  double y = 0;
  friend auto operator<=>(const Point&, const Point&) = default;  // NOLINT(modernize-use-nullptr)
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double s, Point a) { return {s * a.x, s * a.y}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double norm(Point a) { return std::sqrt(dot(a, a)); }
inline double distance(Point a, Point b) { return norm(a - b); }
inline Point midpoint(Point a, Point b) { return 0.5 * (a + b); }

/// Positive when a, b, c turn anticlockwise.
inline double signed_area(Point a, Point b, Point c) { return 0.5 * cross(b - a, c - a); }

/// The point of the segment ab that is nearest to p.
inline Point nearest_on_segment(Point p, Point a, Point b) {
  const double length_squared = dot(b - a, b - a);
  if (length_squared == 0) return a;
  return a + std::clamp(dot(p - a, b - a) / length_squared, 0.0, 1.0) * (b - a);
}

inline double distance_to_segment(Point p, Point a, Point b) {
  return distance(p, nearest_on_segment(p, a, b));
}

/// An axis-parallel box; empty until a point is added.
struct Box {
  Point low = {std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
  Point high = -1 * low;

  void add(Point p) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y)};
  }
  [[nodiscard]] Box grown(double margin) const {
    return {low - Point{margin, margin}, high + Point{margin, margin}};
  }
  [[nodiscard]] bool contains(Point p) const {
    return p.x >= low.x && p.x <= high.x && p.y >= low.y && p.y <= high.y;
  }
  [[nodiscard]] double width() const { return high.x - low.x; }
  [[nodiscard]] double height() const { return high.y - low.y; }
};

inline bool overlap(const Box& a, const Box& b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

template <class Points>
Box bounding_box(const Points& points) {
  Box box;
  for (const Point& p : points) box.add(p);
  return box;
}

}  // namespace skerry
