// Where birds cannot live on one side of a zone boundary and rabbits not on the other, both are 0
// on the line itself. Cats would then die on it, and a line of no width would stop them. So at such
// a seam, a predator is shown the prey within the node's reach, and not the prey at the node.
#pragma once

#include <skerry/solver/nodal.h>
#include <skerry/solver/system.h>

namespace skerry::solver {

class Seams {
 public:
  /// Fills NodeGroup::lent. `scenario` and `space` must outlive this object.
  Seams(const scenario::Scenario& scenario, const System& system, const fem::Discretisation& space,
        std::vector<NodeGroup>& groups);

  /// Sets each prey at the seams to its mean over the node's hat function. The next reaction, for
  /// which the seam is still a sink, takes it away again. Collective.
  void lend_prey(std::vector<Field>& fields, double time) const;

 private:
  /// Where a fence runs along a seam, each of its two nodes borrows from the other.
  struct Loan {
    std::size_t prey;
    int to;
    int from;
    std::vector<int> fences;
  };
  const scenario::Scenario& scenario_;
  const fem::Discretisation& space_;
  std::vector<Loan> loans_;
  std::map<int, std::vector<int>> neighbours_;  ///< of the owned nodes that lend
  bool anywhere_ = false;                       ///< on any rank
};

}  // namespace skerry::solver
