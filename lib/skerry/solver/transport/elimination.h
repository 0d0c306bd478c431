// Gaussian elimination for the M-matrices of implicit transport, in the manner of Grassmann, Taksar
// and Heyman (1985). A matrix is given by its flows and by each column's excess over them, and each
// pivot is found as a sum. Nothing is ever subtracted, so a non-negative right-hand side gives a
// non-negative solution, and totals are conserved to round-off however long the step is. General
// sparse solvers lose the excess against the flows, and Eigen's do not use two threads.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace skerry::solver {

/// The order of elimination and the place of the fill, for a symmetric pattern.
class EliminationTree {
 public:
  /// Each pair of unknowns in `links` may be coupled.
  EliminationTree(int unknowns, const std::vector<std::pair<int, int>>& links);

  /// The unknown that is eliminated k-th. Factors number the unknowns by k.
  [[nodiscard]] const std::vector<int>& order() const { return order_; }

 private:
  friend class Factors;

  /// Calls action(k) for each k < row at which the factor's row has an entry.
  template <class Action>
  void for_row(int row, std::vector<int>& visited, Action action) const;
  void relabel(const std::vector<int>& order, const std::vector<std::pair<int, int>>& links);
  std::vector<int> order_by_branch();

  std::vector<int> order_;
  std::vector<int> parent_;
  std::vector<int> first_link_;  ///< with earlier_, each row's links to lower numbers
  std::vector<int> earlier_;
  std::vector<std::size_t> starts_;  ///< of the factor's columns, below the diagonal
  std::vector<int> rows_;
  /// Branch b is branches_[b] up to branches_[b + 1]. Branches touch only themselves and the
  /// trunk, which follows the last, so they are worked in parallel.
  std::vector<int> branches_;
};

class Factors {
 public:
  /// add(other, flow to it, flow from it), for the unknowns that come later.
  using AddFlows = std::function<void(int, double, double)>;
  /// Reports the flows of unknown k, and returns its excess, which must be positive.
  using Column = std::function<double(int, const AddFlows&)>;

  /// The diagonal entry of column k is its excess plus all flows from k. `tree` must outlive this.
  Factors(const EliminationTree& tree, bool symmetric, const Column& column);

  /// In place.
  void solve(std::span<double> values) const;

 private:
  const EliminationTree& tree_;
  std::vector<double> lower_;  ///< flow from k to a later unknown, over the pivot
  std::vector<double> upper_;  ///< flow from that unknown to k, over the pivot; empty if the same
  std::vector<double> pivots_;
};

}  // namespace skerry::solver
