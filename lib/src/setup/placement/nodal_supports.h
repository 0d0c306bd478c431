// Converts the places that a scenario names into weights on the nodes of its mesh.
#pragma once

#include "setup/domain/zoned_mesh.h"
#include "solver/problem.h"

namespace skerry::setup {

/// A run configuration with its nodal supports, which runs with the same places can reuse.
struct ConfigWithSupports {
  scenario::RunConfig config;
  solver::NodalSupports supports;
};

/// Transforms the positions in a scenario to the mesh's coordinate system.
class Projector {
 public:
  /// `mesh` must outlive this object.
  explicit Projector(const mesh::Mesh& mesh) : mesh_(mesh) {}

  /// For a file with no coordinate system, tries degrees, the coast's system and the mesh's, and
  /// takes the one that puts the points on the map. Throws InputError if that is ambiguous.
  Point operator()(const scenario::Position& at);

 private:
  Point projected(Point point, const geo::Crs& crs);
  const std::optional<geo::Crs>& system_of_file(const scenario::Position& at);

  const mesh::Mesh& mesh_;
  std::map<std::string, geo::Transform> transforms_;
  std::map<Point, std::optional<geo::Crs>> systems_;  ///< by the centre of a file's points
};

/// Locates `point` in the mesh. A point offshore moves to the shore if it is within radius / 2 or
/// one cell, which is the error of a simplified coast. A point further out is refused.
mesh::Location find_land(const scenario::Position& at, Point point, double radius,
                         const mesh::Mesh& mesh, bool has_coast, const Notify& notify);

/// Returns the positions of the traps in the mesh's coordinates.
std::vector<Point> places_of(const std::vector<scenario::Trap>& traps, const mesh::Mesh& mesh);

/// What a process needs to find the nodes on which its forms act.
struct PlacementRequest {
  /// Projects the position, and locates it with find_land().
  mesh::Location land_at(const scenario::Position& at, double radius);

  const scenario::RunConfig& config;
  const solver::EquationSystem& system;
  const ZonedMesh& zoned;
  const ConfigWithSupports* known;  ///< the same scenario with other values; may be null
  const Notify& notify;
  Projector on_map;
};

using Placement = std::function<void(PlacementRequest&, solver::NodalSupports&)>;
void add_placement(Placement placement);

/// Returns the nodal supports of the forms of all processes, and of the probes.
solver::NodalSupports supports_of(const scenario::RunConfig& config,
                                  const solver::EquationSystem& system, const ZonedMesh& zoned,
                                  const ConfigWithSupports* known, const Notify& notify);

}  // namespace skerry::setup
