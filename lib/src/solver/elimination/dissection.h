// Elimination across ranks, by nested dissection. Each rank eliminates the unknowns that it alone
// touches. What is left is again a system of flows and excesses; two ranks join theirs, and
// eliminate what only those two touch; and so on in pairs of pairs. That is the work of one process
// with the same order, and takes log2(ranks) messages each way. No rank ever holds all the borders.
#pragma once

#include "solver/elimination/factors.h"
#include "support/communicator.h"

#include <deque>

namespace skerry::solver {

/// The pattern, which any number of systems may share.
class Dissection {
 public:
  struct Unknown {
    int name;   ///< the same on all ranks
    int level;  ///< 0 if one rank alone touches it; else the least l for which all that do share
                ///< rank >> l
  };

  /// `ranks` and `links` are as for the tree of this rank's part; it keeps those above level 0.
  /// Collective.
  Dissection(const Communicator& communicator, std::vector<Unknown> unknowns,
             const std::vector<int>& ranks, const std::vector<Link>& links);

  [[nodiscard]] const EliminationTree& own_tree() const { return levels_.front().tree; }

 private:
  friend class SharedFactors;

  struct Neighbour {
    int unknown;
    /// The places of the two flows among the remainders that this level joins.
    int to;
    int from;
  };
  struct Level {
    explicit Level(EliminationTree the_tree);

    EliminationTree tree;
    std::vector<int> kept_slots;
    int partner = -1;  ///< the rank whose remainder is joined to this one's, if it has any
    /// The unknown of each that the level below has kept, and of each that the partner has.
    std::array<std::vector<int>, 2> joined;
    std::vector<std::vector<int>> excesses;  ///< [unknown] their places among the remainders
    std::vector<std::vector<Neighbour>> neighbours;  ///< [unknown]
  };

  [[nodiscard]] std::vector<double> pattern_left(const std::vector<Unknown>& unknowns) const;
  std::vector<Unknown> join(int level, const std::array<std::vector<double>, 2>& patterns,
                            int partner);

  Communicator communicator_;
  std::deque<Level> levels_;
  int leader_ = -1;  ///< the rank that takes this one's last remainder, if it has any
};

/// Every method is collective.
class SharedFactors {
 public:
  /// `dissection` must outlive this.
  SharedFactors(const Dissection& dissection, bool is_symmetric);

  /// As those of Factors, with this rank's share of the flows and excesses.
  void factorise(const Factors::Column& column);
  void factorise_again(const Factors::Column& column, std::span<const int> changed);

  /// In place, by the slots of own_tree(). The right-hand sides of the ranks add up.
  void solve(std::span<double> values);

 private:
  void factorise_remainders();

  const Dissection& dissection_;
  std::vector<Factors> factors_;           ///< [level]
  std::vector<std::vector<double>> work_;  ///< [level], from 1
};

}  // namespace skerry::solver
