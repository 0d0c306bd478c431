// Integrates the hazard of traps and survey devices over the mesh.
#pragma once

#include "mesh/locate.h"
#include "processes/process.h"
#include "setup/domain/zoned_mesh.h"

namespace skerry::processes {

/// [trap] Returns ∫ φ H dx for each node's basis function φ, where H = -ln(1 - g0 exp(-r² / 2σ²))
/// is the nightly hazard. A trap does not reach other islands, or across a fence that encloses it
/// when it is first set. `places` are in map coordinates.
std::vector<mesh::NodeWeights> reach_of_traps(const scenario::RunConfig& config,
                                              const scenario::Control& control,
                                              std::span<const Point> places,
                                              const setup::ZonedMesh& zoned, const Notify& notify);

/// A quadrature point, with the detection hazard for an animal whose home range is centred there.
struct Home {
  double area;
  std::size_t cell;
  Point place;
  double so_far = 0;   ///< summed over all devices and their nights
  double nightly = 0;  ///< summed over all devices, for one night
};

/// Returns quadrature points for the land in `zones` that a survey's devices reach. They
/// resolve sigma however coarse the mesh is.
std::vector<Home> homes_in_reach(const scenario::RunConfig& config,
                                 const scenario::Control& devices, std::span<const Point> places,
                                 const std::vector<bool>& zones, const setup::ZonedMesh& zoned,
                                 const Notify& notify);

}  // namespace skerry::processes
