// Patches of habitat that are too narrow for the cells to show.
#pragma once

#include "mesh/fences.h"
#include "solver/sampled.h"
#include "solver/system.h"

namespace skerry::accuracy {

/// Looks at the zones, and at each value that varies with position. `where`, unless it is empty,
/// gives each point's zone by the formulas of Where, or -1.
void warn_of_narrow_patches(const scenario::RunConfig& config, const solver::EquationSystem& system,
                            const mesh::Mesh& mesh, std::span<const mesh::InterfaceLink> links,
                            const solver::MapVariables& map_variables, const mesh::Sides& where,
                            const Notify& notify);

}  // namespace skerry::accuracy
