#pragma once

#include "setup/domain/zoned_mesh.h"
#include "solver/discrete_space.h"

namespace skerry::setup {

/// All of a set-up that no rate changes: the mesh, its assembly and its orderings.
struct AssembledMesh {
  std::shared_ptr<const mesh::Mesh> domain;  ///< as it was given
  std::shared_ptr<const ZonedMesh> zoned;
  std::shared_ptr<const solver::DiscreteSpace> discrete_space;
};

/// Reads or makes the mesh, unless `domain` is given. Collective. A mesh with too few cells to
/// share out is assembled whole on each rank.
AssembledMesh assemble(const scenario::Scenario& scenario, std::shared_ptr<const mesh::Mesh> domain,
                       const Notify& notify, const Communicator& ranks = {});

/// The last few meshes of related scenarios. Safe to share between threads.
class MeshCache {
 public:
  /// Scenarios that differ in nothing that shapes the mesh get the same one. `notify` hears all
  /// that was said when it was made.
  AssembledMesh mesh_for(const scenario::Scenario& scenario, const Notify& notify);

 private:
  template <class Product>
  struct Made {
    Product product;
    std::vector<std::string> notes;
  };

  std::mutex mutex_;
  std::map<std::string, Made<std::shared_ptr<const mesh::Mesh>>> domains_;
  std::map<std::string, Made<AssembledMesh>> meshes_;
};

}  // namespace skerry::setup
