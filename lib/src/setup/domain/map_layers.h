#pragma once

#include "mesh/mesh.h"
#include "scenario/scenario.h"
#include "setup/domain/outline.h"
#include "solver/sampled.h"

namespace skerry::setup {

/// x, y, lon, lat, coast and the scenario's rasters on this mesh. Safe to share between threads.
/// Unless `mesh` is null, it is told where the rasters have no data on it.
solver::MapVariables map_variables_of(const Outline& land, const mesh::Mesh* mesh,
                                      const std::vector<scenario::RasterField>& rasters,
                                      const Notify& notify);

}  // namespace skerry::setup
