// The map variables that formulas may use: x, y, lon, lat, coast and the scenario's rasters.
#pragma once

#include "mesh/mesh.h"
#include "scenario/scenario.h"
#include "setup/domain/outline.h"
#include "solver/sampled.h"

namespace skerry::setup {

/// Returns a thread-safe function that evaluates the map variables on this land. Unless `mesh` is
/// null, `notify` is told how much of the mesh lacks data in each raster.
solver::MapVariables map_variables_of(const Outline& land, const mesh::Mesh* mesh,
                                      const std::vector<scenario::RasterField>& rasters,
                                      const Notify& notify);

}  // namespace skerry::setup
