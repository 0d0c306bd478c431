// Ray casting from the shore, for the jumps that are too short for the mesh to resolve.
#pragma once

#include "solver/jumps/kernel.h"
#include "solver/jumps/land.h"
#include "solver/jumps/routes.h"

namespace skerry::solver {

/// Returns the flux of jumps that cross a straight line and travel over `distance` beyond it,
/// measured along the jump. It is per unit length of line, for a density and a jump rate of 1.
double jumps_beyond(std::span<const GaussianComponent> gaussians, double distance);

/// Fills Routes::shore_nodes and Routes::shore_couplings, and adds to Routes::to_sea, for the
/// Gaussian components that are narrower than the cells.
void cast_rays(const Land& land, std::span<const GaussianComponent> gaussians, Routes& routes);

}  // namespace skerry::solver
