// Where birds cannot live on one side of a zone boundary and rabbits not on the other, both are 0
// on the line itself. Cats would then die on it, and a line of no width would stop them. So at such
// a seam, a predator is shown the prey within the node's reach, and not the prey at the node.
#pragma once

#include "solver/nodal.h"
#include "solver/system.h"

namespace skerry::solver {

class InterfaceDensities {
 public:
  /// Fills NodeGroup::lent. `protocol` and `space` must outlive this object.
  InterfaceDensities(const scenario::RunConfig& config, const EquationSystem& system,
                     const fem::Discretisation& space, std::vector<NodeGroup>& groups);

  /// The fields as predators see them: each prey at a seam is its mean over the node's hat
  /// function. That is `fields` itself if there are no seams, and otherwise `scratch`. Collective.
  [[nodiscard]] const std::vector<Field>& as_seen(const std::vector<Field>& fields, double time,
                                                  std::vector<Field>& scratch) const;

  /// From slopes by the fields as seen to slopes by the fields. One rank holds the mesh.
  void pull_back(std::vector<Field>& slopes, double time) const;

 private:
  /// Where a fence runs along a seam, each of its two nodes borrows from the other.
  struct BorrowedDensity {
    std::size_t prey;
    int to;
    int from;
    std::vector<int> fences;
  };
  void lend_prey(std::vector<Field>& fields, double time) const;
  [[nodiscard]] bool is_made(const BorrowedDensity& borrowed_density, double time) const;

  const scenario::RunConfig& config_;
  const fem::Discretisation& space_;
  std::vector<BorrowedDensity> borrowed_densities_;
  std::map<int, std::vector<int>> neighbours_;  ///< of the owned nodes that lend
  bool anywhere_ = false;                       ///< on any rank
};

}  // namespace skerry::solver
