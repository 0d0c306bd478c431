// From traps to the nodes that they catch from.
#pragma once

#include "mesh/locate.h"
#include "processes/process.h"
#include "setup/domain/zoned_mesh.h"

namespace skerry::processes {

/// [trap] Each node's ∫ φ H dx, with H = -ln(1 - g0 exp(-r² / 2 sigma²)) the hazard of one night. A
/// trap reaches neither another island nor over a fence that encloses it when it is first set.
/// `places` are on the map.
std::vector<mesh::NodeWeights> reach_of_traps(const scenario::RunConfig& config,
                                              const scenario::Control& control,
                                              std::span<const Point> places,
                                              const setup::ZonedMesh& zoned, const Notify& notify);

/// A piece of land, and the hazard to an animal whose home is there.
struct Home {
  double area;
  std::size_t cell;
  Point place;
  double so_far = 0;   ///< over each device's own nights
  double nightly = 0;  ///< in one night of all of them
};

/// The land of the chosen zones that a survey's devices reach at the End, in pieces that resolve
/// their sigma on any mesh.
std::vector<Home> homes_in_reach(const scenario::RunConfig& config, scenario::Control devices,
                                 std::span<const Point> places, const std::vector<bool>& zones,
                                 const setup::ZonedMesh& zoned, const Notify& notify);

}  // namespace skerry::processes
