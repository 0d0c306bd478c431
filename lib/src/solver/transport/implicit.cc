#include "solver/transport/implicit.h"

#include "support/ensure.h"
#include "support/threads.h"

#include <bit>

namespace skerry::solver {

ImplicitNodes::ImplicitNodes(const Stencil& stencil, const Field& chosen)
    : index(stencil.space.nodes(), not_chosen) {
  const fem::Discretisation& space = stencil.space;
  Field owner(space.nodes(), space.communicator.rank());
  space.update_ghosts(owner);
  for (int node = 0; node < std::ssize(index); ++node) {
    if (chosen[node] == 0) continue;
    index[node] = space.owns(node) ? static_cast<int>(nodes.size()) : elsewhere;
    if (space.owns(node)) nodes.push_back(node);
  }
  owned = nodes.size();

  Field lowest = owner;  // the lowest rank that touches each node; its owner is the highest
  std::vector<Link> links;
  for (int k = 0; k < static_cast<int>(owned); ++k) {
    const int node = nodes[k];
    stencil.for_neighbours(node, [&](int other, int /*arc*/) {
      if (chosen[other] == 0) return;
      lowest[node] = std::min(lowest[node], owner[other]);
      if (!space.owns(other)) border.push_back({k, other});
      if (owner[other] > owner[node] && index[other] == elsewhere) {
        index[other] = static_cast<int>(nodes.size());
        nodes.push_back(other);
      }
      if (index[other] > k) links.push_back({k, index[other]});
    });
  }
  space.update_ghosts(lowest);

  std::vector<Dissection::Unknown> unknowns;
  std::vector<int> ranks;
  int ghost_rank = 1;  // ghosts are ordered last: only their edges' owned ends report rates
  for (const int node : nodes) {
    const auto level = static_cast<int>(
        std::bit_width(static_cast<unsigned>(lowest[node]) ^ static_cast<unsigned>(owner[node])));
    unknowns.push_back({space.global_node[node], level});
    ranks.push_back(space.owns(node) ? std::min(level, 1) : ghost_rank);
    if (space.owns(node) && level > 0) ghost_rank = 2;
  }
  dissection.emplace(space.communicator, std::move(unknowns), ranks, links);
}

ImplicitSolver::ImplicitSolver(const Stencil& stencil, std::shared_ptr<const ImplicitNodes> nodes,
                               const EdgeRates& edge_rates, const Field& open, double step,
                               std::vector<double> theta)
    : stencil_(stencil),
      nodes_(std::move(nodes)),
      edge_rates_(edge_rates),
      step_(step),
      theta_(std::move(theta)),
      work_(nodes_->dissection->own_tree().work_size()),
      factors_(*nodes_->dissection, edge_rates.symmetric) {
  weights_.reserve(nodes_->owned);
  for (const int node : std::span(nodes_->nodes).first(nodes_->owned))
    weights_.push_back(open[node] * stencil.space.mass[node]);
  for (const Link& edge : nodes_->border) open_beside_.push_back(open[edge[1]]);
  factors_.factorise(columns(open));
}

/// Returns the matrix in the form that Factors reads. A column's sum is M / theta, plus the step
/// times the node's edge rates to the sea, to sinks and to explicit nodes.
Factors::Column ImplicitSolver::columns(const Field& open) const {
  return [this, &open](int k, const Factors::EdgeRates& edge_rates) {
    const int node = nodes_->nodes[k];
    if (!stencil_.space.owns(node)) return 0.0;
    double excess = stencil_.space.mass[node] / (theta_.empty() ? 1 : theta_[k]);
    if (open[node] == 0) return excess;
    if (!edge_rates_.to_sea.empty()) excess += step_ * edge_rates_.to_sea[node];
    stencil_.for_neighbours(node, [&](int other, int arc) {
      const int unknown = nodes_->index[other];
      if (unknown == ImplicitNodes::not_chosen || open[other] == 0) {
        excess += step_ * edge_rates_[reverse(arc)];
      } else if (unknown >= 0) {
        edge_rates.add(unknown, step_ * edge_rates_[reverse(arc)], step_ * edge_rates_[arc]);
      }
    });
    return excess;
  };
}

bool ImplicitSolver::update(const Field& open) {
  std::vector<int> changed;
  for (int k = 0; k < std::ssize(weights_); ++k) {
    const int node = nodes_->nodes[k];
    if ((open[node] == 0) == (weights_[k] == 0)) continue;
    weights_[k] = open[node] * stencil_.space.mass[node];
    changed.push_back(k);
    stencil_.for_neighbours(node, [&](int other, int /*arc*/) {
      if (nodes_->index[other] >= 0) changed.push_back(nodes_->index[other]);
    });
  }
  for (std::size_t b = 0; b < open_beside_.size(); ++b) {
    const auto [k, ghost] = nodes_->border[b];
    if (open_beside_[b] != open[ghost]) changed.push_back(k);
    open_beside_[b] = open[ghost];
  }
  if (!stencil_.space.communicator.any(!changed.empty())) return false;
  factors_.factorise_again(columns(open), changed);
  return true;
}

void ImplicitSolver::solve(const Field& b, Field& z) {
  constexpr std::size_t grain = 16384;
  ensure(b.size() >= stencil_.space.owned && z.size() >= stencil_.space.owned,
         "both fields cover the owned nodes");
  const int* const nodes = nodes_->nodes.data();
  const int* const slots = nodes_->dissection->own_tree().slot_of.data();
  for_ranges(weights_.size(), grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) work_[slots[k]] = weights_[k] * b[nodes[k]];
  });
  for (std::size_t k = weights_.size(); k < nodes_->nodes.size(); ++k) work_[slots[k]] = 0;
  factors_.solve(work_);
  for_ranges(weights_.size(), grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) z[nodes[k]] = work_[slots[k]];
  });
}

}  // namespace skerry::solver
