// Where birds cannot live on one side of a zone boundary and rabbits not on the other, both are 0
// on the line itself. Cats would then die on it, and a line of no width would stop them. So at such
// a seam, a predator is shown the prey within the node's reach, and not the prey at the node.
#pragma once

#include <skerry/solver/nodal.h>
#include <skerry/solver/system.h>

namespace skerry::solver {

class Seams {
 public:
  /// Fills NodeGroup::lent. `protocol` and `space` must outlive this object.
  Seams(const scenario::Protocol& protocol, const System& system, const fem::Discretisation& space,
        std::vector<NodeGroup>& groups);

  /// The fields as predators see them: each prey at a seam is its mean over the node's hat
  /// function. That is `fields` itself if there are no seams, and otherwise `scratch`. Collective.
  [[nodiscard]] const std::vector<Field>& as_seen(const std::vector<Field>& fields, double time,
                                                  std::vector<Field>& scratch) const;

  /// From slopes by the fields as seen to slopes by the fields. One rank holds the mesh.
  void pull_back(std::vector<Field>& slopes, double time) const;

 private:
  /// Where a fence runs along a seam, each of its two nodes borrows from the other.
  struct Loan {
    std::size_t prey;
    int to;
    int from;
    std::vector<int> fences;
  };
  void lend_prey(std::vector<Field>& fields, double time) const;
  [[nodiscard]] bool is_made(const Loan& loan, double time) const;

  const scenario::Protocol& protocol_;
  const fem::Discretisation& space_;
  std::vector<Loan> loans_;
  std::map<int, std::vector<int>> neighbours_;  ///< of the owned nodes that lend
  bool anywhere_ = false;                       ///< on any rank
};

}  // namespace skerry::solver
