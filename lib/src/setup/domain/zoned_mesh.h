// Turns a scenario's Domain into the mesh on which the equations are solved.
#pragma once

#include "mesh/fences.h"
#include "mesh/shoreline.h"
#include "scenario/scenario.h"
#include "setup/domain/outline.h"
#include "solver/sampled.h"
#include "support/packing.h"

namespace skerry::setup {

/// Meshes a coastline, and reports the zones' areas and the mesh's quality.
mesh::Mesh mesh_island(const geo::IslandRequest& request, const Notify& notify);

/// Reads the lines of a GIS file, such as a fence or tracks, onto the mesh's map.
/// Polygons count as their outlines, or are refused.
std::vector<geo::Line> lines_in(const Setting& file, const mesh::Mesh& mesh, const Notify& notify,
                                bool takes_outlines = true);

/// Reads, meshes or builds the domain. An automatic cell size must have been chosen.
mesh::Mesh ungraded_domain(const scenario::Domain& domain, const Notify& notify);
/// Applies the domain's coarsenings and grading.
mesh::Mesh graded(mesh::Mesh mesh, const scenario::Domain& domain);
/// Whether graded() would change the mesh.
bool needs_grading(const scenario::Domain& domain);
/// Does both.
mesh::Mesh load_domain(const scenario::Domain& domain, const Notify& notify);

/// The scenario's Cell size, or the typical cell size of a mesh from a file.
double cell_size(const scenario::Domain& domain, const mesh::Mesh& mesh);

/// Only the migration of old checkpoints departs from these defaults.
struct ZoningRules {
  bool breaks_ties = true;    ///< where a zone's border runs through the centres of cells
  bool cuts_at_walls = true;  ///< where a diffusivity is 0 on one side of a zone's border
};

/// The whole mesh, before partitioning. It has the scenario's own zones, is repaired so that
/// diffusion is monotone, and is cut along fences and wherever a density may jump between zones.
struct ZonedMesh {
  ZonedMesh(mesh::Mesh domain, const scenario::Scenario& scenario, const Notify& notify,
            const ZoningRules& rules = {});

  /// Reads what pack() wrote for the same scenario.
  ZonedMesh(Unpacker& unpacker, const scenario::Scenario& scenario);
  void pack(Packer& packer) const;

  /// Keeps only the outline, for a prepared run, which needs nothing else of the whole mesh.
  ZonedMesh(Outline land, const scenario::Scenario& scenario);

  mesh::Mesh mesh;
  Outline outline;
  mesh::Shoreline shoreline;
  std::vector<mesh::InterfaceLink> links;
  std::vector<mesh::Wall> walls;
  solver::MapVariables map_variables;
  /// Maps points to the zone whose Where formula holds there, or to -1. Empty if no zone has one.
  mesh::Sides where;
  std::vector<std::vector<Point>> zone_nodes;  ///< [zone] the positions of its nodes
};

}  // namespace skerry::setup
