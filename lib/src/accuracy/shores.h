// Checks the boundary layer at a shore that removes animals. Its width is sqrt(d / r), for the
// diffusivity d and the growth rate r, and cells that are larger than that make it too wide.
#pragma once

#include "solver/problem.h"

namespace skerry::accuracy {

void warn_of_shore_layers(const solver::ModelInstance& run, const mesh::Mesh& mesh,
                          const mesh::Shoreline& shoreline,
                          const solver::MapVariables& map_variables, const Notify& notify);

}  // namespace skerry::accuracy
