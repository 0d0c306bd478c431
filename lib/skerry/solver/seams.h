// Where birds cannot live on one side of a zone boundary and rabbits not on the other, both are 0
// on the line itself. Cats would then die on it, and a line of no width would stop them. So at such
// a seam, a predator is shown the prey within the node's reach, and not the prey at the node.
#pragma once

#include <skerry/solver/nodal.h>
#include <skerry/solver/system.h>

namespace skerry::solver {

class Seams {
 public:
  /// Marks the groups that are seams, in NodeGroup::lent.
  Seams(const System& system, const fem::Discretisation& space, std::vector<NodeGroup>& groups);

  /// Sets each prey at the seams to its mean over the node's hat function. The next reaction, for
  /// which the seam is still a sink, takes it away again. Collective.
  void lend_prey(std::vector<Field>& fields) const;

 private:
  struct Node {
    int node;
    std::vector<std::size_t> prey;
    std::vector<int> neighbours;
  };
  const fem::Discretisation& space_;
  std::vector<Node> nodes_;
  bool anywhere_ = false;  ///< on any rank
};

}  // namespace skerry::solver
