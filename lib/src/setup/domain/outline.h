// The outline of the land: its shores, bounds, zones and coordinate systems, without the cells.
#pragma once

#include "mesh/topology.h"

namespace skerry::setup {

/// All that is needed to evaluate the map variables. It is far smaller than the mesh.
struct Outline {
  mesh::Mesh frame;  ///< has the zones and the coordinate systems, but no nodes or cells
  Box bounds;
  std::vector<geo::Segment> sea;
  std::vector<geo::Segment>
      shores;  ///< including lakes; filled only on request, and only in two dimensions
};

inline Outline outline_of(const mesh::Mesh& mesh, bool with_lakes) {
  return {
      {.dimension = mesh.dimension,
       .zones = mesh.zones,
       .crs = mesh.crs,
       .file_defaults = mesh.file_defaults},
      bounding_box(mesh.nodes),
      mesh::shore(mesh, false),
      with_lakes && mesh.dimension == 2 ? mesh::shore(mesh, true) : std::vector<geo::Segment>()};
}

}  // namespace skerry::setup
