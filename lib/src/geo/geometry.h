// Planar geometry by GEOS, behind value types.
#pragma once

#include "support/point.h"

#include <memory>
#include <vector>

struct GEOSGeom_t;
struct GEOSPrepGeom_t;

namespace skerry::geo {

using Line = std::vector<Point>;

/// The outer ring, then the holes. A ring's last point repeats its first.
using Polygon = std::vector<Line>;

/// Positive for an anticlockwise ring.
double ring_area(const Line& ring);
double line_length(const Line& line);
double polygon_area(const Polygon& polygon);
double perimeter(const Polygon& polygon);
Polygon rectangle(const Box& box);
Box box_around(const std::vector<Polygon>& land);
double total_area(const std::vector<Polygon>& polygons);
std::vector<Line> rings_of(const std::vector<Polygon>& polygons);

/// A valid set of polygons; immutable and cheap to copy.
class Region {
 public:
  Region();
  /// The union of the polygons. Invalid ones are repaired first, and counted in `repairs`.
  explicit Region(const std::vector<Polygon>& polygons, int* repairs = nullptr);

  /// The buffer of the given radius around some lines. A line may be a single point.
  static Region around(const std::vector<Line>& lines, double radius);

  [[nodiscard]] Region minus(const Region& other) const;
  [[nodiscard]] Region within(const Box& box) const;
  [[nodiscard]] Region within(const Region& other) const;
  /// Whether the two share more than a border.
  [[nodiscard]] bool overlaps(const Region& other) const;
  /// Grown by `width`, or shrunk if that is negative.
  [[nodiscard]] Region buffered(double width, bool keep_corners = false) const;
  /// Simplified by the Douglas-Peucker algorithm, so that no point moves by more than `tolerance`.
  [[nodiscard]] Region generalised(double tolerance) const;

  /// Outer rings anticlockwise and holes clockwise, so that the inside is on the left.
  [[nodiscard]] std::vector<Polygon> polygons() const;
  [[nodiscard]] double area() const;
  /// Whether `p` is inside or on the boundary. The first call builds a spatial index.
  [[nodiscard]] bool contains(Point p) const;
  [[nodiscard]] Point inner_point() const;

 private:
  explicit Region(GEOSGeom_t* owned);

  std::shared_ptr<GEOSGeom_t> geometry_;
  mutable std::shared_ptr<const GEOSPrepGeom_t> index_;
};

/// Splits the lines wherever they meet. Parts that overlap are returned only once.
std::vector<Line> noded(const std::vector<Line>& lines);

/// Lines joined where exactly two of them end at one point.
std::vector<Line> merged(const std::vector<Line>& lines);

/// The faces that noded lines enclose, oriented as by Region::polygons().
std::vector<Polygon> faces_of(const std::vector<Line>& lines);

}  // namespace skerry::geo
