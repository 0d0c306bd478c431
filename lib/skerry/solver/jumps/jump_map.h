#pragma once

#include <skerry/mesh/fences.h>
#include <skerry/mesh/shoreline.h>
#include <skerry/scenario/protocol.h>
#include <skerry/solver/jumps/routes.h>

namespace skerry::solver {

/// [fence] Whether it is in the way of these jumps at that time.
std::vector<bool> barring_fences(const scenario::Protocol& protocol, const scenario::Jump& jump,
                                 double time);

/// `known` is the same Jump's under other values, or null; what still serves is taken from it.
JumpMap map_jump(const scenario::Protocol& protocol, const scenario::Jump& jump,
                 const mesh::Mesh& mesh, const mesh::Shoreline& shoreline,
                 std::span<const mesh::Gate> gates, std::span<const mesh::Wall> walls,
                 const JumpMap* known);

}  // namespace skerry::solver
