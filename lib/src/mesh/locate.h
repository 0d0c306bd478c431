// From places on the map to nodes.
#pragma once

#include "mesh/mesh.h"

namespace skerry::mesh {

struct Location {
  int cell = 0;
  Point point;                 ///< the nearest point of land
  double distance = HUGE_VAL;  ///< 0 on land
};

Location locate(const Mesh& mesh, Point p);

/// The barycentric centres of the equal small cells, n along each side, that tile a cell.
std::vector<std::array<double, 3>> sample_points(int dimension, int n);

/// Nodes with weights that add up to 1.
using NodeWeights = std::vector<std::pair<int, double>>;

/// The weights of linear interpolation.
NodeWeights weights_at(const Mesh& mesh, const Location& location);

/// Each node's share of animals spread evenly over the land within `radius`. Only land that can be
/// reached on foot inside that circle counts: none across a strait, nor across a fence but between
/// the pairs of nodes in `passages`.
NodeWeights weights_around(const Mesh& mesh, const Location& location, double radius,
                           std::span<const std::array<int, 2>> passages = {});

}  // namespace skerry::mesh
