#pragma once

#include "mesh/topology.h"

namespace skerry::setup {

/// All that the variables of a map need to know of the land. It is far smaller than the mesh.
struct Outline {
  mesh::Mesh frame;  ///< with the zones and the coordinate systems, and no nodes or cells
  Box bounds;
  std::vector<geo::Segment> sea;
  std::vector<geo::Segment>
      shores;  ///< of lakes too; only in two dimensions, and if it is asked for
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
