// Clips the features of a large file to a window around the island.
#pragma once

#include "geo/layer.h"

namespace skerry::geo {

/// Clips to a window on the map, converted to a box in the coordinates of a file. Edges are taken
/// as straight in the file's coordinates.
class WindowClipper {
 public:
  /// `file` is the file's CRS. On a local grid it is empty, and `scale` is map units per file unit.
  WindowClipper(const Window& window, const std::optional<Crs>& file, double scale);

  /// A spatial filter for a file with this extent: features outside the returned box can be
  /// skipped.
  [[nodiscard]] Box filter(const Box& extent) const;
  /// The clipping box, with longitudes near the island's. Nothing if the window is around a pole.
  [[nodiscard]] std::optional<Box> box() const {
    return polar_ ? std::nullopt : std::optional(box_);
  }

  /// Clips the feature. Lines are clipped only if `lines_too`: parts of an outline must stay whole.
  void cut(Feature& feature, bool lines_too);

  /// The longest span in degrees of longitude of an edge, in a polygon that was kept, that was
  /// taken the long way round but may have been meant to cross 180°. It is 0 if there is none.
  [[nodiscard]] double doubtful_edge() const { return doubtful_edge_; }

 private:
  [[nodiscard]] std::vector<double> shifts(const Box& box) const;
  /// Makes longitudes continuous. Returns the span of an edge that may have been misread, or 0.
  double unwrap_longitudes(Line& line, bool is_ring) const;
  void add_pieces(Polygon polygon, std::vector<Polygon>& pieces);
  void add_pieces(Line line, std::vector<Line>& pieces) const;

  Box box_;
  bool degrees_ = false;
  bool polar_ = false;
  bool short_way_ = false;
  double doubtful_edge_ = 0;
};

constexpr std::size_t lattice_side = 33;

/// A regular grid of lattice_side by lattice_side points over the box, column by column.
std::vector<Point> lattice(const Box& box);

}  // namespace skerry::geo
