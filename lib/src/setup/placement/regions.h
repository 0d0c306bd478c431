// From the land that a row of data names to the nodes of the mesh.
#pragma once

#include "mesh/locate.h"
#include "setup/domain/zoned_mesh.h"

namespace skerry::setup {

struct FoundRegion {
  /// By node of the whole mesh: its area in the region; at a place with no plot, the weights of
  /// interpolation.
  mesh::NodeWeights weights;
  int zone = -1;                 ///< if it has one, or its centre has
  std::optional<Point> at = {};  ///< on the map
};

/// Refuses a place at sea, and an unknown zone or island.
std::vector<FoundRegion> find_regions(std::span<const scenario::Region> regions,
                                      const ZonedMesh& zoned, bool has_coast, const Notify& notify);

}  // namespace skerry::setup
