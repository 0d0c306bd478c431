#include <skerry/solver/transport/elimination.h>

#include <skerry/support/ensure.h>
#include <skerry/support/threads.h>

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include <algorithm>
#include <numeric>
#include <utility>

namespace skerry::solver {
namespace {

/// Fixed, so that sums are taken in the same order on any number of threads.
constexpr int branch_count = 4;
constexpr int fewest_for_branches = 8000;

std::vector<int> minimum_degree_order(int unknowns, const std::vector<std::pair<int, int>>& links) {
  if (unknowns == 0) return {};
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(links.size() + unknowns);
  for (const auto& [a, b] : links) entries.emplace_back(a, b, 1);
  for (int k = 0; k < unknowns; ++k) entries.emplace_back(k, k, 1);
  Eigen::SparseMatrix<float> pattern(unknowns, unknowns);
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::PermutationMatrix<Eigen::Dynamic> permutation;
  Eigen::AMDOrdering<int>()(pattern, permutation);
  return {permutation.indices().begin(), permutation.indices().end()};
}

}  // namespace

template <class Action>
void EliminationTree::for_row(int row, std::vector<int>& visited, Action action) const {
  visited[row] = row;
  for (int link = first_link_[row]; link < first_link_[row + 1]; ++link) {
    for (int k = earlier_[link]; visited[k] != row; k = parent_[k]) {
      visited[k] = row;
      action(k);
    }
  }
}

/// Numbers the unknowns in `order`, and finds the tree (Liu's method) and the columns' lengths.
void EliminationTree::relabel(const std::vector<int>& order,
                              const std::vector<std::pair<int, int>>& links) {
  order_ = order;
  const int n = static_cast<int>(order.size());
  std::vector<int> position(n);
  for (int k = 0; k < n; ++k) position[order[k]] = k;
  first_link_.assign(n + 1, 0);
  for (const auto& [a, b] : links) ++first_link_[std::max(position[a], position[b]) + 1];
  std::partial_sum(first_link_.begin(), first_link_.end(), first_link_.begin());
  earlier_.resize(links.size());
  std::vector<int> filled = first_link_;
  for (const auto& [a, b] : links)
    earlier_[filled[std::max(position[a], position[b])]++] = std::min(position[a], position[b]);

  parent_.assign(n, -1);
  starts_.assign(n + 1, 0);
  std::vector<int> visited(n, -1);
  for (int row = 0; row < n; ++row) {
    for_row(row, visited, [&](int k) {
      if (parent_[k] < 0) parent_[k] = row;
      ++starts_[k + 1];
    });
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

/// Cuts the heaviest subtrees' roots off as the trunk, and deals the rest out to the branches.
std::vector<int> EliminationTree::order_by_branch() {
  const int n = static_cast<int>(order_.size());
  std::vector<std::size_t> weight(n);
  for (int k = 0; k < n; ++k) {
    weight[k] += starts_[k + 1] - starts_[k] + 1;
    if (parent_[k] >= 0) weight[parent_[k]] += weight[k];
  }
  const auto in_trunk = [&](int k) {
    return k < 0 || weight[k] > (starts_.back() + n) / branch_count;
  };
  std::vector<int> roots;
  for (int k = 0; k < n; ++k) {
    if (!in_trunk(k) && in_trunk(parent_[k])) roots.push_back(k);
  }
  std::ranges::stable_sort(roots, std::greater(), [&](int k) { return weight[k]; });
  std::vector<int> branch(n, branch_count);
  std::vector<std::size_t> load(branch_count);
  for (const int root : roots) {
    branch[root] = static_cast<int>(std::ranges::min_element(load) - load.begin());
    load[branch[root]] += weight[root];
  }
  for (int k = n - 1; k >= 0; --k) {
    if (!in_trunk(parent_[k])) branch[k] = branch[parent_[k]];
  }
  std::vector<int> order;
  for (int b = 0; b <= branch_count; ++b) {
    branches_.push_back(static_cast<int>(order.size()));
    for (int k = 0; k < n; ++k) {
      if (branch[k] == b) order.push_back(order_[k]);
    }
  }
  return order;
}

EliminationTree::EliminationTree(int unknowns, const std::vector<std::pair<int, int>>& links) {
  relabel(minimum_degree_order(unknowns, links), links);
  if (unknowns < fewest_for_branches) {
    branches_ = {0};
  } else {
    relabel(order_by_branch(), links);
  }
  rows_.resize(starts_.back());
  std::vector<std::size_t> filled = starts_;
  std::vector<int> visited(unknowns, -1);
  for (int row = 0; row < unknowns; ++row) {
    for_row(row, visited, [&](int k) { rows_[filled[k]++] = row; });
  }
}

Factors::Factors(const EliminationTree& tree, bool symmetric, const Column& column)
    : tree_(tree),
      lower_(tree.rows_.size()),
      upper_(symmetric ? 0 : tree.rows_.size()),
      pivots_(tree.order_.size()) {
  const std::size_t n = pivots_.size();
  const std::vector<double>& upper = symmetric ? lower_ : upper_;
  std::vector<double> excess(n);
  std::vector<std::size_t> cursor = tree.starts_;  // in each column, the next row to be eliminated

  const auto eliminate = [&](int first, int last) {
    std::vector<double> outward(n);
    std::vector<double> inward(symmetric ? 0 : n);
    std::vector<int> visited(n, -1);
    const AddFlows add = [&](int other, double to, double from) {
      outward[other] += to;
      if (!symmetric) inward[other] += from;
    };
    for (int j = first; j < last; ++j) {
      excess[j] = column(j, add);
      ensure(!(excess[j] < 0), "no column of the matrix sends out more than it holds");
      // What flowed from j into an eliminated unknown k goes on where k's own flows went.
      tree.for_row(j, visited, [&](int k) {
        const std::size_t own = cursor[k]++;
        const double into_k = upper[own] * pivots_[k];
        excess[j] += upper[own] * excess[k];
        for (std::size_t p = own + 1; p < tree.starts_[k + 1]; ++p)
          outward[tree.rows_[p]] += lower_[p] * into_k;
        if (symmetric) return;
        for (std::size_t p = own + 1; p < tree.starts_[k + 1]; ++p)
          inward[tree.rows_[p]] += upper[p] * lower_[own] * pivots_[k];
      });
      pivots_[j] = excess[j];
      for (std::size_t p = tree.starts_[j]; p < tree.starts_[j + 1]; ++p)
        pivots_[j] += outward[tree.rows_[p]];
      for (std::size_t p = tree.starts_[j]; p < tree.starts_[j + 1]; ++p) {
        lower_[p] = std::exchange(outward[tree.rows_[p]], 0) / pivots_[j];
        if (!symmetric) upper_[p] = std::exchange(inward[tree.rows_[p]], 0) / pivots_[j];
      }
    }
  };
  const std::vector<int>& branches = tree.branches_;
  for_each_index(branches.size() - 1,
                 [&](std::size_t b) { eliminate(branches[b], branches[b + 1]); });
  without_subnormals([&] { eliminate(branches.back(), static_cast<int>(n)); });
}

void Factors::solve(std::span<double> values) const {
  const std::vector<int>& branches = tree_.branches_;
  const std::size_t* const starts = tree_.starts_.data();
  const int* const rows = tree_.rows_.data();
  const double* const lower = lower_.data();
  const double* const upper = upper_.empty() ? lower : upper_.data();
  double* const x = values.data();
  const int trunk = branches.back();
  const int n = static_cast<int>(values.size());

  const auto forward = [&](int first, int last, double* to_trunk) {
    for (int k = first; k < last; ++k) {
      const double value = x[k];
      std::size_t p = starts[k + 1];
      for (; p > starts[k] && rows[p - 1] >= last; --p)
        to_trunk[rows[p - 1] - trunk] += lower[p - 1] * value;
#pragma GCC unroll 4
      for (std::size_t q = starts[k]; q < p; ++q) x[rows[q]] += lower[q] * value;
    }
  };
  const auto backward = [&](int first, int last) {
    for (int k = last - 1; k >= first; --k) {
      // Two sums, and the unknowns that were found last come last: neither waits for the other.
      double even = x[k] / pivots_[k];
      double odd = 0;
      std::size_t p = starts[k + 1];
      for (; p > starts[k] + 1; p -= 2) {
        even += upper[p - 1] * x[rows[p - 1]];
        odd += upper[p - 2] * x[rows[p - 2]];
      }
      if (p > starts[k]) even += upper[p - 1] * x[rows[p - 1]];
      x[k] = even + odd;
    }
  };

  const std::size_t count = branches.size() - 1;
  std::vector<std::vector<double>> gains(count, std::vector<double>(n - trunk));
  for_each_index(count,
                 [&](std::size_t b) { forward(branches[b], branches[b + 1], gains[b].data()); });
  without_subnormals([&] {
    for (const std::vector<double>& gain : gains) {
      for (int k = trunk; k < n; ++k) x[k] += gain[k - trunk];
    }
    forward(trunk, n, nullptr);
    backward(trunk, n);
  });
  for_each_index(count, [&](std::size_t b) { backward(branches[b], branches[b + 1]); });
}

}  // namespace skerry::solver
