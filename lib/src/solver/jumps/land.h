#pragma once

#include "geo/nearest.h"
#include "mesh/fences.h"
#include "mesh/shoreline.h"

namespace skerry::solver {

/// The whole mesh as jumps see it, while some fences stand in their way.
struct Land {
  /// `barring` is by fence. The mesh and the shoreline must outlive this object.
  Land(const mesh::Mesh& the_mesh, const mesh::Shoreline& the_shoreline,
       std::span<const mesh::InterfaceLink> links, std::span<const mesh::Wall> all_walls,
       const std::vector<bool>& barring);

  const mesh::Mesh& mesh;
  const mesh::Shoreline& shoreline;
  std::vector<double> mass;  ///< [node]
  geo::SegmentIndex shore;   ///< [facet of the shoreline], with the land on the left
  geo::SegmentIndex walls;
  bool has_walls = false;
  // The rest is filled only if there are walls.
  std::vector<std::array<int, 2>> paths;  ///< the pairs of nodes between which one can walk
  std::vector<Point> footings;            ///< [node] a point beside it, on its side of any wall
  std::vector<bool> is_unfenced;          ///< [node] its island has no wall, and none round it
};

}  // namespace skerry::solver
