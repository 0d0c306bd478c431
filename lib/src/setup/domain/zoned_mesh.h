// From a scenario's Domain to the mesh that it is solved on.
#pragma once

#include "mesh/fences.h"
#include "mesh/shoreline.h"
#include "scenario/scenario.h"
#include "setup/domain/outline.h"
#include "solver/sampled.h"

namespace skerry::setup {

/// Meshes a coastline, and reports areas and quality.
mesh::Mesh mesh_island(const geo::IslandRequest& request, const Notify& notify);

/// Reads, meshes or builds the domain as it is given.
mesh::Mesh load_domain(const scenario::Domain& domain, const Notify& notify);

/// The Cell size, or what it would be for a mesh from a file.
double cell_size(const scenario::Domain& domain, const mesh::Mesh& mesh);

/// The whole mesh: with the scenario's own zones, monotone, and cut along its fences and where a
/// density may jump between zones.
struct ZonedMesh {
  ZonedMesh(mesh::Mesh domain, const scenario::Scenario& scenario, const Notify& notify);

  /// For a run that has been prepared, and needs no more of the whole mesh than this.
  ZonedMesh(Outline land, const scenario::Scenario& scenario);

  mesh::Mesh mesh;
  Outline outline;
  mesh::Shoreline shoreline;
  std::vector<mesh::InterfaceLink> links;
  std::vector<mesh::Wall> walls;
  solver::MapVariables map_variables;
  /// The zone that the formulas of Where give each point to, or -1; empty if there are none.
  mesh::Sides where;
  std::vector<std::vector<Point>> zone_nodes;  ///< [zone]
};

}  // namespace skerry::setup
