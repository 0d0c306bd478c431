// Finds habitat patches and zones that are too narrow for the mesh. A coarser mesh misses them too,
// so no comparison of the two would show them.
#pragma once

#include "mesh/fences.h"
#include "mesh/size_limit.h"
#include "solver/sampled.h"
#include "solver/system.h"

namespace skerry::accuracy {

/// Returns the cell sizes that would put nodes into the patches which now lie between them.
std::vector<mesh::SizeLimit> hidden_patches(const solver::EquationSystem& system,
                                            const mesh::Mesh& mesh,
                                            const solver::MapVariables& map_variables,
                                            const mesh::Sides& where);

/// Checks each zone, and each value that varies with position. Unless it is empty, `where` gives
/// the zone that the Where formulas assign to each point, or -1 for none.
void warn_of_narrow_patches(const scenario::RunConfig& config, const solver::EquationSystem& system,
                            const mesh::Mesh& mesh, std::span<const mesh::InterfaceLink> links,
                            const solver::MapVariables& map_variables, const mesh::Sides& where,
                            const Notify& notify);

}  // namespace skerry::accuracy
