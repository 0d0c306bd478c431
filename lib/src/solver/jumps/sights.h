// Visibility on a lattice with fences. A jump is not made if its straight line crosses a fence.
// Each part (see Level) lies on one side of every closed fence, so such a fence passes nothing.
#pragma once

#include "solver/jumps/land.h"
#include "solver/jumps/routes.h"

namespace skerry::solver {

/// The visibility between two parts is the share of this many pairs of nodes that see each other.
constexpr std::size_t witnesses = 8;

/// The items that are aggregated into the parts of a level: mesh nodes, or the finer level's parts.
struct Members {
  std::vector<double> mass;  ///< the area of land that each represents
  // The rest is filled only if there are walls.
  std::vector<std::array<int, 2>> paths = {};
  std::vector<bool> is_unfenced = {};
  std::vector<std::array<int, witnesses>> nodes = {};  ///< sampled in proportion to their mass
};

Members nodes_as_members(const Land& land);

/// Splits each lattice point whose spline a wall cuts into one part for each connected piece of
/// land, and renumbers the columns of `transfer`. Returns the lattice index of each extra part.
std::vector<int> split_stations(const Land& land, const Lattice& lattice, const Members& members,
                                Transfer& transfer);

/// Aggregates `members` into a level's parts, which are the members for the next coarser level.
Members parts_as_members(const Members& members, const Transfer& transfer, std::size_t parts);

/// Fills Level::shaded and Level::sights. `sea` is the share of each lattice point that is sea. At
/// the shaded parts, `to_sea` is set to the share of jumps that end at sea.
void find_sights(const Land& land, const Members& parts, std::span<const int> further,
                 std::span<const double> sea, Level& level, std::span<double> to_sea);

}  // namespace skerry::solver
