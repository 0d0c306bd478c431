// The land within half a swath of some tracks, and the share of a home range that lies on it.
#pragma once

#include "geo/nearest.h"
#include "mesh/triangle.h"
#include "scenario/forms.h"

#include <map>

namespace skerry::processes {

/// Tests ever smaller parts of a cell against the swath. Land that two tracks cover counts once.
class Swath {
 public:
  /// The segments of the tracks that may cover some of a part.
  using Segments = std::vector<geo::Segment>;

  explicit Swath(const scenario::Tracks& tracks);

  [[nodiscard]] Segments near(const mesh::Triangle& part) const;
  /// Returns the covered share of `part`, or nothing if it must be divided to tell. Drops the
  /// segments that do not reach it.
  std::optional<double> share_of(const mesh::Triangle& part, Segments& segments) const;
  /// The share of a part that is too small to divide.
  [[nodiscard]] double share_of_small(const mesh::Triangle& part, const Segments& segments) const;

  const double half_width;
  const double resolution;  ///< the size of the smallest parts
  Box bounds;               ///< of the covered land and sea

 private:
  geo::SegmentIndex index_;
};

/// The swath as an animal meets it: the share of a Gaussian home range that is covered. A home
/// range lies on one piece of land, so neither the sea nor the land beyond a fence counts as a gap.
class SmoothedSwath {
 public:
  /// `pieces` labels each node with its piece of land. Throws InputError if `sigma` is too small.
  SmoothedSwath(const Swath& swath, double sigma, const mesh::Mesh& mesh, std::vector<int> pieces);

  /// The cover of an animal whose home is at `p`, in `cell`.
  [[nodiscard]] double at(const mesh::Cell& cell, Point p) const;

  const double sigma;
  const Box bounds;  ///< outside which the cover is 0

 private:
  struct Raster {
    Point origin;
    std::size_t columns = 0;
    std::vector<float> land = {};
    std::vector<float> covered = {};
  };

  /// Calls action(pixel, weight) for the four pixels of a bilinear interpolation.
  template <class Action>
  void for_pixels(const Raster& raster, Point p, Action action) const;
  void deposit(const Swath& swath, const mesh::Triangle& part, Swath::Segments segments,
               Raster& raster) const;

  double pixel_;
  Box window_;  ///< of the land that a home range within `bounds` can reach
  std::vector<int> pieces_;
  std::map<int, Raster> rasters_;  ///< by piece of land
};

}  // namespace skerry::processes
