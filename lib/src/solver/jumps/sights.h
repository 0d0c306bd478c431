// What fences do to a lattice. A jump is not made if its straight line crosses one. Each part of a
// station lies on one side of every closed fence, so such a fence passes exactly nothing.
#pragma once

#include "solver/jumps/land.h"
#include "solver/jumps/routes.h"

namespace skerry::solver {

/// Two parts see as much of each other as so many pairs of their nodes do.
constexpr std::size_t witnesses = 8;

/// The nodes, or the parts of one level: what the next level gathers.
struct Members {
  std::vector<double> mass;  ///< of their land
  // The rest is filled only if there are walls.
  std::vector<std::array<int, 2>> paths = {};
  std::vector<bool> is_unfenced = {};
  std::vector<std::array<int, witnesses>> nodes = {};  ///< drawn in proportion to their mass
};

Members nodes_as_members(const Land& land);

/// Splits the stations that walls run through, by the pieces of land that hang together in each.
/// Returns the station of each further part.
std::vector<int> split_stations(const Land& land, const Lattice& lattice, const Members& members,
                                Transfer& transfer);

/// The level's own parts, for the next.
Members parts_as_members(const Members& members, const Transfer& transfer, std::size_t parts);

/// Fills the level's sights. `sea` is each station's share of it, and at the shaded parts `to_sea`
/// gets the share of jumps that end there.
void find_sights(const Land& land, const Members& parts, std::span<const int> further,
                 std::span<const double> sea, Level& level, std::span<double> to_sea);

}  // namespace skerry::solver
