// Patches of habitat that are too narrow for the cells to show.
#pragma once

#include <skerry/mesh/fences.h>
#include <skerry/solver/sampled.h>
#include <skerry/solver/system.h>

namespace skerry::accuracy {

/// Looks at the zones, and at each value that varies with position. `where`, unless it is empty,
/// gives each point's zone by the formulas of Where, or -1.
void warn_of_narrow_patches(const scenario::Protocol& protocol, const solver::System& system,
                            const mesh::Mesh& mesh, std::span<const mesh::Gate> gates,
                            const solver::MapVariables& map_variables, const mesh::Sides& where,
                            const Notify& notify);

}  // namespace skerry::accuracy
