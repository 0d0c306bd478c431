// Parallel elimination by nested dissection. Each MPI rank eliminates the unknowns that it alone
// touches. Pairs of ranks then add their Schur complements and eliminate the unknowns that only the
// pair touches, then pairs of pairs do so, and so on.
#pragma once

#include "solver/elimination/factors.h"
#include "support/communicator.h"

#include <deque>

namespace skerry::solver {

/// The sparsity pattern of the elimination, which any number of systems may share. The total work
/// is that of one process with the same ordering. A solve takes log2(ranks) messages in each
/// direction, and no rank ever holds all the borders between ranks.
class Dissection {
 public:
  struct Unknown {
    int name;  ///< global number, the same on all ranks
    /// The least l for which all MPI ranks that touch the unknown have the same `rank >> l`. It is
    /// 0 if one rank alone touches the unknown.
    int level;
  };

  /// `ranks` and `links` define the EliminationTree of this MPI rank's part, which must leave the
  /// unknowns above level 0 uneliminated. Collective.
  Dissection(const Communicator& communicator, std::vector<Unknown> unknowns,
             const std::vector<int>& ranks, const std::vector<Link>& links);

  [[nodiscard]] const EliminationTree& own_tree() const { return levels_.front().tree; }

 private:
  friend class SharedFactors;

  struct Neighbour {
    int unknown;
    /// Indices of the edge rates to and from `unknown` in the two concatenated Schur complements.
    int to;
    int from;
  };
  struct Level {
    explicit Level(EliminationTree the_tree);

    EliminationTree tree;
    std::vector<int> kept_slots;
    int partner = -1;  ///< the rank that sends its Schur complement to this one, or -1
    /// This level's index of each unknown left by [0] the level below and [1] the partner.
    std::array<std::vector<int>, 2> joined;
    std::vector<std::vector<int>> excesses;          ///< [unknown] indices in the Schur complements
    std::vector<std::vector<Neighbour>> neighbours;  ///< [unknown]
  };

  [[nodiscard]] std::vector<double> pattern_left(const std::vector<Unknown>& unknowns) const;
  std::vector<Unknown> join(int level, const std::array<std::vector<double>, 2>& patterns,
                            int partner);

  Communicator communicator_;
  std::deque<Level> levels_;
  int leader_ = -1;  ///< the rank that receives this one's last Schur complement, or -1
};

/// The LU factors of a matrix that is distributed over the ranks. Every method is collective.
class SharedFactors {
 public:
  /// `dissection` must outlive this.
  SharedFactors(const Dissection& dissection, bool is_symmetric);

  /// As in Factors. `column` gives this rank's contribution to the edge rates and column sums.
  void factorise(const Factors::Column& column);
  void factorise_again(const Factors::Column& column, std::span<const int> changed);

  /// Solves in place. `values` is indexed by the slots of own_tree(). Where ranks share an unknown,
  /// its right-hand side is the sum of their values.
  void solve(std::span<double> values);

 private:
  void factorise_remainders();

  const Dissection& dissection_;
  std::vector<Factors> factors_;           ///< [level]
  std::vector<std::vector<double>> work_;  ///< [level], from 1
};

}  // namespace skerry::solver
