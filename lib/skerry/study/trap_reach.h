// From traps to the nodes that they catch from.
#pragma once

#include <skerry/mesh/locate.h>
#include <skerry/study/zoned_mesh.h>

namespace skerry::study {

/// [trap] Each node's ∫ φ H dx, with H = -ln(1 - g0 exp(-r² / 2 sigma²)) the hazard of one night. A
/// trap reaches neither another island nor over a fence that encloses it when it is first set.
/// `places` are on the map.
std::vector<mesh::NodeWeights> reach_of_traps(const scenario::Protocol& protocol,
                                              const scenario::Control& control,
                                              std::span<const Point> places, const ZonedMesh& zoned,
                                              const Notify& notify);

}  // namespace skerry::study
