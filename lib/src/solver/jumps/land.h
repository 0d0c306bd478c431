// The geometry that jumps depend on: the land, its shore, and the fences that block jumps.
#pragma once

#include "geo/nearest.h"
#include "mesh/fences.h"
#include "mesh/shoreline.h"

namespace skerry::solver {

/// The whole mesh, for one set of blocking fences. A wall is one segment of such a fence.
struct Land {
  /// `barring[f]` says whether fence f blocks. The mesh and the shoreline must outlive this object.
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
  std::vector<std::array<int, 2>> paths;  ///< pairs of adjacent nodes that no wall separates
  std::vector<Point> footings;            ///< [node] a point nearby, on its side of any wall
  std::vector<bool> is_unfenced;          ///< [node] no wall is on or around its island
};

}  // namespace skerry::solver
