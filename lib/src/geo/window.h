// Keeping of a large file only what lies about the island.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// A window on the map, as a box in the coordinates of a file. Edges are straight in those
/// coordinates.
class Cutter {
 public:
  /// `file` is empty on a local grid, where `scale` is the map's units for each of the file's.
  Cutter(const Window& window, const std::optional<Crs>& file, double scale);

  /// The part of `extent` outside which no feature matters.
  [[nodiscard]] Box filter(const Box& extent) const;
  /// With longitudes near those of the island. Nothing about a pole.
  [[nodiscard]] std::optional<Box> box() const {
    return polar_ ? std::nullopt : std::optional(box_);
  }

  /// Lines that may be parts of an outline must stay whole.
  void cut(Feature& feature, bool lines_too);

  /// The most degrees of longitude that an edge may pass over the island by, if it was meant to go
  /// the short way; 0 for none.
  [[nodiscard]] double doubtful_edge() const { return doubtful_edge_; }

 private:
  [[nodiscard]] std::vector<double> shifts(const Box& box) const;
  /// Makes longitudes continuous. Returns the span of an edge that may have been misread, or 0.
  double straighten(Line& line, bool is_ring) const;
  void add_pieces(Polygon polygon, std::vector<Polygon>& pieces);
  void add_pieces(Line line, std::vector<Line>& pieces) const;

  Box box_;
  bool degrees_ = false;
  bool polar_ = false;
  bool short_way_ = false;
  double doubtful_edge_ = 0;
};

constexpr std::size_t lattice_side = 33;

/// That many points each way over the box, column by column.
std::vector<Point> lattice(const Box& box);

}  // namespace skerry::geo
