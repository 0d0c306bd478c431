// From the places that a scenario names to the nodes of its mesh.
#pragma once

#include <skerry/solver/problem.h>
#include <skerry/study/zoned_mesh.h>

namespace skerry::study {

/// A protocol whose places have been found, so that another need not search for the same ones.
struct Placed {
  scenario::Protocol protocol;
  solver::Footprints footprints;
};

using Transforms = std::map<std::string, geo::Transform>;

/// A site in a file with no system is in degrees if it can be, and otherwise like the coast.
Point on_map(const scenario::Position& at, const mesh::Mesh& mesh, Transforms& transforms);

/// The place on the mesh. One just offshore moves to the shore, since a simplified coast misses
/// the true one by up to a cell; so does one whose circle of `radius` is well over the land.
mesh::Location find_land(const scenario::Position& at, Point point, double radius,
                         const mesh::Mesh& mesh, bool has_coast, const Notify& notify);

/// On the map.
std::vector<Point> places_of(const std::vector<scenario::Trap>& traps, const mesh::Mesh& mesh);

/// Refuses a place that is far out at sea, and says if one is moved to the shore. `known` may be
/// null; otherwise it has the same probes.
solver::Footprints footprints_of(const scenario::Protocol& protocol, const ZonedMesh& zoned,
                                 const Placed* known, const Notify& notify);

}  // namespace skerry::study
