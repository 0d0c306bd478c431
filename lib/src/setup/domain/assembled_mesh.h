// Builds a scenario's mesh and its discretisation, and caches them for related scenarios.
#pragma once

#include "setup/domain/zoned_mesh.h"
#include "solver/discrete_space.h"
#include "support/diagnostics.h"

namespace skerry::setup {

/// The part of a set-up that depends on no rate: the mesh, its assembly and its orderings.
struct AssembledMesh {
  std::shared_ptr<const mesh::Mesh> domain;  ///< before the scenario's zones and cuts are added
  std::shared_ptr<const ZonedMesh> zoned;
  std::shared_ptr<const solver::DiscreteSpace> discrete_space;
};

/// Assembles on `domain`, or if that is null, reads or makes the mesh first. Collective. A mesh
/// with too few cells to partition is assembled whole on each rank.
AssembledMesh assemble(const scenario::Scenario& scenario, std::shared_ptr<const mesh::Mesh> domain,
                       const Notify& notify, const Communicator& ranks = {});

/// The same for a mesh that has its zones and cuts already. The result has no `domain`.
AssembledMesh assemble(const std::shared_ptr<const ZonedMesh>& zoned,
                       const scenario::Scenario& scenario, const Communicator& ranks);

/// A cache of the last few meshes of related scenarios. Safe to share between threads.
class MeshCache {
 public:
  /// Returns the same mesh for all scenarios that agree in everything that shapes the mesh.
  /// `notify` gets all the notes that were given when the mesh was made.
  AssembledMesh mesh_for(const scenario::Scenario& scenario, const Notify& notify);

 private:
  template <class Product>
  struct Made {
    Product product;
    Diagnostics notes;
  };

  std::mutex mutex_;
  std::map<std::string, Made<std::shared_ptr<const mesh::Mesh>>> domains_;
  std::map<std::string, Made<AssembledMesh>> meshes_;
};

}  // namespace skerry::setup
