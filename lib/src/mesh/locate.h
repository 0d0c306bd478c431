// Point location in a mesh, and the nodal weights of a point or a disc.
#pragma once

#include "mesh/mesh.h"

namespace skerry::mesh {

struct Location {
  int cell = 0;
  Point point;                 ///< the nearest point of land
  double distance = HUGE_VAL;  ///< from the query to `point`; 0 on land
};

Location locate(const Mesh& mesh, Point p);

/// Divides a cell into equal subcells, n along each side, and returns the barycentric coordinates
/// of their centres.
std::vector<std::array<double, 3>> sample_points(int dimension, int n);

/// Nodes with weights that add up to 1.
using NodeWeights = std::vector<std::pair<int, double>>;

/// The weights of linear interpolation.
NodeWeights weights_at(const Mesh& mesh, const Location& location);

/// Returns each node's share of a population that is spread evenly over the land within `radius`.
/// Only land that is connected to `location` inside that circle counts. This excludes land across a
/// strait, and land across a fence unless a pair of nodes in `open_links` joins the two sides.
NodeWeights weights_around(const Mesh& mesh, const Location& location, double radius,
                           std::span<const std::array<int, 2>> open_links = {});

}  // namespace skerry::mesh
