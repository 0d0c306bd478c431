#pragma once

#include "mesh/fences.h"
#include "mesh/shoreline.h"
#include "scenario/run_config.h"
#include "solver/jumps/routes.h"

namespace skerry::solver {

/// [fence] Whether it is in the way of these jumps at that time.
std::vector<bool> barring_fences(const scenario::RunConfig& config, const scenario::Jump& jump,
                                 double time);

/// `known` is the same Jump's under other values, or null; what still serves is taken from it.
JumpMap map_jump(const scenario::RunConfig& config, const scenario::Jump& jump,
                 const mesh::Mesh& mesh, const mesh::Shoreline& shoreline,
                 std::span<const mesh::InterfaceLink> links, std::span<const mesh::Wall> walls,
                 const JumpMap* known);

}  // namespace skerry::solver
