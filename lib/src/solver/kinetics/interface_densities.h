// One-sided reconstruction of prey at zone boundaries. If one zone excludes birds and its neighbour
// excludes rabbits, both are 0 on the boundary, so cats would die on a line of no width and never
// cross it. At such an interface, predators therefore see the prey near a node, not at the node.
#pragma once

#include "solver/nodal.h"
#include "solver/system.h"

namespace skerry::solver {

class InterfaceDensities {
 public:
  /// Fills NodeGroup::reconstructed. `config` and `space` must outlive this object.
  InterfaceDensities(const scenario::RunConfig& config, const EquationSystem& system,
                     const fem::Discretisation& space, std::vector<NodeGroup>& groups);

  /// Returns the fields as predators see them: at an interface node, each prey is its mean over the
  /// node's hat function. The result is `fields` if there is no interface, else `scratch`.
  /// Collective.
  [[nodiscard]] const std::vector<Field>& as_seen(const std::vector<Field>& fields, double time,
                                                  std::vector<Field>& scratch) const;

  /// Applies the transpose of as_seen(): turns derivatives with respect to the reconstructed fields
  /// into derivatives with respect to the fields. The whole mesh must be on one rank.
  void pull_back(std::vector<Field>& derivatives, double time) const;

 private:
  /// The prey at node `to` is reconstructed from the neighbours of node `from`. They are one node,
  /// unless a fence cuts the mesh along the interface: then each node of a pair reads the other
  /// side.
  struct BorrowedDensity {
    std::size_t prey;
    int to;
    int from;
    std::vector<int> fences;
  };
  void reconstruct_prey(std::vector<Field>& fields, double time) const;
  [[nodiscard]] bool is_unblocked(const BorrowedDensity& borrowed_density, double time) const;

  const scenario::RunConfig& config_;
  const fem::Discretisation& space_;
  std::vector<BorrowedDensity> borrowed_densities_;
  std::map<int, std::vector<int>> neighbours_;  ///< of each owned interface node
  bool anywhere_ = false;                       ///< whether any rank has an interface
};

}  // namespace skerry::solver
