// Nearest-neighbour, box and crossing queries on line segments.
#pragma once

#include "support/point.h"

#include <memory>
#include <vector>

namespace skerry::geo {

/// A point is a segment whose ends coincide.
struct Segment {
  Point from;
  Point to;
};

/// An R-tree over a fixed set of segments.
class SegmentIndex {
 public:
  explicit SegmentIndex(std::vector<Segment> segments = {});

  struct Nearest {
    std::size_t segment = 0;
    Point point;
    double distance = std::numeric_limits<double>::infinity();  ///< infinite if the set is empty
  };

  [[nodiscard]] Nearest nearest(Point p) const;
  /// The segments that meet `box`.
  [[nodiscard]] std::vector<std::size_t> near(const Box& box) const;
  [[nodiscard]] const Segment& operator[](std::size_t k) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

/// Appends the segments between the consecutive points of `line`.
void add_segments(const std::vector<Point>& line, std::vector<Segment>& segments);

/// Whether two segments cross. An endpoint on the other segment's line counts as lying to its
/// right, so a polyline that passes through a line at a vertex crosses it exactly once.
inline bool crosses(const Segment& s, const Segment& t) {
  const auto separates = [](const Segment& a, const Segment& b) {
    return (signed_area(a.from, a.to, b.from) > 0) != (signed_area(a.from, a.to, b.to) > 0);
  };
  return separates(s, t) && separates(t, s);
}

}  // namespace skerry::geo
