// Fits automatic cells to the edges of lethal land that a formula of place draws, such as
// K = 100 * (x < 2). Otherwise the first lethal node would lie up to a cell beyond the edge, and
// the error would be of first order.
#pragma once

#include "mesh/mesh.h"
#include "scenario/scenario.h"
#include "solver/sampled.h"

namespace skerry::setup {

/// An edge that moves with time, or that depends on a density, is left alone.
void follow_lethal_outlines(const scenario::Scenario& scenario,
                            const solver::MapVariables& map_variables, mesh::Mesh& mesh);

}  // namespace skerry::setup
