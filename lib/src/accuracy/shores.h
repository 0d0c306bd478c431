// Beside a shore that takes animals, the density falls off over a width of sqrt(d / r). Cells that
// are wider than that make the thinned strip too wide.
#pragma once

#include "solver/problem.h"

namespace skerry::accuracy {

void warn_of_shore_layers(const solver::ModelInstance& run, const mesh::Mesh& mesh,
                          const mesh::Shoreline& shoreline,
                          const solver::MapVariables& map_variables, const Notify& notify);

}  // namespace skerry::accuracy
