// From the places that a scenario names to the nodes of its mesh.
#pragma once

#include "setup/domain/zoned_mesh.h"
#include "solver/problem.h"

namespace skerry::setup {

/// A protocol whose places have been found, so that another need not search for the same ones.
struct Placed {
  scenario::RunConfig config;
  solver::NodalSupports supports;
};

/// Puts the places that a scenario names on the mesh's map.
class Projector {
 public:
  /// `mesh` must outlive this object.
  explicit Projector(const mesh::Mesh& mesh) : mesh_(mesh) {}

  /// A file with no coordinate system is in degrees, like the coast, or on the mesh's own map:
  /// whichever puts it on the island. One that could be read in two ways is refused.
  Point operator()(const scenario::Position& at);

 private:
  Point projected(Point point, const geo::Crs& crs);
  const std::optional<geo::Crs>& system_of_file(const scenario::Position& at);

  const mesh::Mesh& mesh_;
  std::map<std::string, geo::Transform> transforms_;
  std::map<Point, std::optional<geo::Crs>> systems_;  ///< by the middle of a file
};

/// The place on the mesh. One just offshore moves to the shore, since a simplified coast misses
/// the true one by up to a cell; so does one whose circle of `radius` is well over the land.
mesh::Location find_land(const scenario::Position& at, Point point, double radius,
                         const mesh::Mesh& mesh, bool has_coast, const Notify& notify);

/// On the map.
std::vector<Point> places_of(const std::vector<scenario::Trap>& traps, const mesh::Mesh& mesh);

/// What a process is given, to find the nodes that its forms act on.
struct PlacementRequest {
  /// Refuses a place that is far out at sea, and says if one is moved to the shore.
  mesh::Location land_at(const scenario::Position& at, double radius);

  const scenario::RunConfig& config;
  const solver::EquationSystem& system;
  const ZonedMesh& zoned;
  const Placed* known;  ///< the same scenario with other values; may be null
  const Notify& notify;
  Projector on_map;
};

using Placement = std::function<void(PlacementRequest&, solver::NodalSupports&)>;
void add_placement(Placement placement);

/// Places the forms of all processes, and the probes.
solver::NodalSupports supports_of(const scenario::RunConfig& config,
                                  const solver::EquationSystem& system, const ZonedMesh& zoned,
                                  const Placed* known, const Notify& notify);

}  // namespace skerry::setup
