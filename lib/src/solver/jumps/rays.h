#pragma once

#include "solver/jumps/kernel.h"
#include "solver/jumps/land.h"
#include "solver/jumps/routes.h"

namespace skerry::solver {

/// Of the jumps over a unit of a line, from land with a density and a rate of 1: how many go more
/// than `distance` beyond it. That is measured along their own direction.
double jumps_beyond(std::span<const GaussianComponent> gaussians, double distance);

/// Fills the piers and straits, and adds to the shares at sea, for bells that are narrower than the
/// cells.
void cast_rays(const Land& land, std::span<const GaussianComponent> gaussians, Routes& routes);

}  // namespace skerry::solver
