// Discretises the dispersal kernel of a Jump on a mesh.
#pragma once

#include "mesh/fences.h"
#include "mesh/shoreline.h"
#include "scenario/run_config.h"
#include "solver/jumps/routes.h"

namespace skerry::solver {

/// Returns, for each fence, whether it blocks these jumps at the given time.
std::vector<bool> barring_fences(const scenario::RunConfig& config, const scenario::Jump& jump,
                                 double time);

/// Builds the Routes for each set of blocking fences that occurs. `known` is null, or the map of
/// the same Jump for other parameter values; its Routes are reused if the scale is the same.
JumpMap map_jump(const scenario::RunConfig& config, const scenario::Jump& jump,
                 const mesh::Mesh& mesh, const mesh::Shoreline& shoreline,
                 std::span<const mesh::InterfaceLink> links, std::span<const mesh::Wall> walls,
                 const JumpMap* known);

}  // namespace skerry::solver
