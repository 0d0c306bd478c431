// Converts the region that a row of data names into weights on the nodes of the mesh.
#pragma once

#include "mesh/locate.h"
#include "setup/domain/zoned_mesh.h"

namespace skerry::setup {

struct FoundRegion {
  /// By global node: the integral of its basis function over the region or, for a point with no
  /// plot, its interpolation weight.
  mesh::NodeWeights weights;
  int zone = -1;                 ///< the zone of the region or its centre; -1 for several zones
  std::optional<Point> at = {};  ///< in the mesh's coordinates
};

/// Refuses a place at sea, and an unknown zone or island.
std::vector<FoundRegion> find_regions(std::span<const scenario::Region> regions,
                                      const ZonedMesh& zoned, bool has_coast, const Notify& notify);

}  // namespace skerry::setup
