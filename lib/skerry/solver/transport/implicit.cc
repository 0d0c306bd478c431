#include <skerry/solver/transport/implicit.h>

#include <skerry/support/disjoint_sets.h>
#include <skerry/support/ensure.h>
#include <skerry/support/threads.h>

#include <numeric>

namespace skerry::solver {

ImplicitNodes::ImplicitNodes(const Stencil& stencil, const Field& chosen)
    : index(stencil.space.nodes(), -1) {
  const fem::Discretisation& space = stencil.space;
  std::vector<int> own;
  for (int node = 0; space.owns(node); ++node) {
    if (chosen[node] == 0) continue;
    index[node] = static_cast<int>(own.size());
    own.push_back(node);
  }
  const int elsewhere = static_cast<int>(own.size());  // stands for all other ranks
  DisjointSets clusters(own.size() + 1);
  for (const int node : own) {
    stencil.for_neighbours(node, [&](int other, int /*way*/) {
      if (chosen[other] != 0)
        clusters.union_set(index[node], space.owns(other) ? index[other] : elsewhere);
    });
  }
  std::vector<int> unordered;
  for (std::size_t k = 0; k < own.size(); ++k) {
    std::vector<int>& list = clusters.find_set(static_cast<int>(k)) == clusters.find_set(elsewhere)
                                 ? spanning
                                 : unordered;
    index[own[k]] = static_cast<int>(list.size());
    list.push_back(own[k]);
  }

  std::vector<std::pair<int, int>> links;
  for (const int node : unordered) {
    stencil.for_neighbours(node, [&](int other, int /*way*/) {
      if (chosen[other] != 0 && other < node) links.emplace_back(index[node], index[other]);
    });
  }
  for (const int k : tree.emplace(static_cast<int>(unordered.size()), links).order()) {
    index[unordered[k]] = static_cast<int>(local.size());
    local.push_back(unordered[k]);
  }

  const std::vector<double> counts =
      space.communicator.concatenate({static_cast<double>(spanning.size())});
  any_spanning = std::ranges::max(counts) > 0;
  if (!any_spanning) return;
  double next_row =
      std::accumulate(counts.begin(), counts.begin() + space.communicator.rank(), 0.0);
  Field rows(space.nodes(), -1);
  for (const int node : spanning) rows[node] = next_row++;
  space.update_ghosts(rows);
  for (std::size_t node = 0; node < rows.size(); ++node) {
    if (rows[node] >= 0) index[node] = static_cast<int>(rows[node]);
  }
}

ImplicitSolver::ImplicitSolver(const Stencil& stencil, std::shared_ptr<const ImplicitNodes> nodes,
                               const Flows& flows, const Field& open, double step,
                               std::vector<double> theta)
    : stencil_(stencil),
      nodes_(std::move(nodes)),
      flows_(flows),
      step_(step),
      theta_(std::move(theta)),
      weights_(nodes_->local.size() + nodes_->spanning.size()),
      work_(weights_.size()) {
  factorise(open);
}

int ImplicitSolver::node(std::size_t k) const {
  return k < nodes_->local.size() ? nodes_->local[k] : nodes_->spanning[k - nodes_->local.size()];
}

/// What the node keeps, and what it loses to the sea and to nodes that are not unknowns.
double ImplicitSolver::excess(std::size_t k, const Field& open) const {
  double sum = stencil_.space.mass[node(k)] / (theta_.empty() ? 1 : theta_[k]);
  if (!flows_.to_sea.empty()) sum += step_ * flows_.to_sea[node(k)];
  stencil_.for_neighbours(node(k), [&](int other, int way) {
    if (nodes_->index[other] < 0 || open[other] == 0) sum += step_ * flows_[reverse(way)];
  });
  return sum;
}

void ImplicitSolver::factorise(const Field& open) {
  const std::vector<int>& index = nodes_->index;
  for (std::size_t k = 0; k < weights_.size(); ++k)
    weights_[k] = open[node(k)] * stencil_.space.mass[node(k)];
  const auto for_couplings = [&](std::size_t k, auto action) {
    stencil_.for_neighbours(node(k), [&](int other, int way) {
      if (index[other] >= 0 && open[other] * open[node(k)] != 0)
        action(index[other], step_ * flows_[reverse(way)], step_ * flows_[way]);
    });
  };
  factors_.emplace(*nodes_->tree, flows_.symmetric, [&](int k, const Factors::AddFlows& add) {
    for_couplings(k, [&](int other, double to, double from) {
      if (other > k) add(other, to, from);
    });
    return excess(k, open);
  });
  if (!nodes_->any_spanning) return;
  std::vector<std::vector<fem::DistributedSystem::Entry>> rows;
  for (std::size_t k = nodes_->local.size(); k < weights_.size(); ++k) {
    auto& row =
        rows.emplace_back(1, fem::DistributedSystem::Entry{index[node(k)], excess(k, open)});
    for_couplings(k, [&](int other, double to, double from) {
      row.front().value += to;
      row.push_back({other, -from});
    });
  }
  distributed_.emplace(rows, flows_.symmetric);
}

bool ImplicitSolver::update(const Field& open) {
  bool changed = false;
  for (std::size_t k = 0; k < weights_.size() && !changed; ++k)
    changed = (open[node(k)] == 0) != (weights_[k] == 0);
  if (!stencil_.space.communicator.any(changed)) return false;
  factorise(open);
  return true;
}

void ImplicitSolver::solve(const Field& b, Field& z) {
  constexpr std::size_t grain = 16384;
  ensure(b.size() >= stencil_.space.owned && z.size() >= stencil_.space.owned,
         "both fields cover the owned nodes");
  for_ranges(work_.size(), grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) work_[k] = weights_[k] * b[node(k)];
  });
  if (factors_) factors_->solve(std::span(work_).first(nodes_->local.size()));
  if (distributed_) distributed_->solve(std::span(work_).subspan(nodes_->local.size()));
  for_ranges(work_.size(), grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) z[node(k)] = work_[k];
  });
}

}  // namespace skerry::solver
