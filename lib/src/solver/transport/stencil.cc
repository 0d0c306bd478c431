#include "solver/transport/stencil.h"

#include "support/disjoint_sets.h"

#include <numeric>

namespace skerry::solver {

using kernels::slice_size;

Stencil::Stencil(const fem::Discretisation& discretisation) : space(discretisation), starts{0} {
  const auto source = [&](int arc) { return space.edges[arc / 2][arc % 2]; };
  const auto target = [&](int arc) { return source(reverse(arc)); };
  const int arc_count = 2 * static_cast<int>(space.edges.size());
  std::vector<int> first(space.nodes() + slice_size + 1);
  for (int arc = 0; arc < arc_count; ++arc)
    first[target(arc) + 1] += space.owns(target(arc)) ? 1 : 0;
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<int> inward(first.back());
  std::vector<int> filled = first;
  for (int arc = 0; arc < arc_count; ++arc) {
    if (space.owns(target(arc))) inward[filled[target(arc)]++] = arc;
  }

  for (std::size_t top = 0; top < space.owned; top += slice_size) {
    int width = 0;
    for (std::size_t row = top; row < top + slice_size; ++row) {
      width = std::max(width, first[row + 1] - first[row]);
      std::sort(inward.begin() + first[row], inward.begin() + first[row + 1], [&](int a, int b) {
        return space.global_node[source(a)] < space.global_node[source(b)];
      });
    }
    for (int k = 0; k < width; ++k) {
      for (std::size_t row = top; row < top + slice_size; ++row) {
        const bool real = first[row] + k < first[row + 1];
        arcs.push_back(real ? inward[first[row] + k] : -1);
        columns.push_back(real ? source(arcs.back()) : static_cast<int>(top));
      }
    }
    starts.push_back(arcs.size());
  }
}

EdgeRates transposed(EdgeRates edge_rates, const fem::Discretisation& space) {
  if (edge_rates.symmetric) return edge_rates;
  edge_rates.to_sea.resize(space.owned);
  for (std::size_t e = 0; e < space.edges.size(); ++e) {
    const double excess = edge_rates.values[2 * e] - edge_rates.values[2 * e + 1];
    edge_rates.to_sea[space.edges[e][0]] += excess;
    edge_rates.to_sea[space.edges[e][1]] -= excess;
    std::swap(edge_rates.values[2 * e], edge_rates.values[2 * e + 1]);
  }
  return edge_rates;
}

Parts connected_parts(const fem::Discretisation& space, const EdgeRates& edge_rates,
                      const Field& open) {
  DisjointSets sets(space.nodes());
  std::vector<bool> joined(space.nodes());
  for (int e = 0; e < std::ssize(space.edges); ++e) {
    const auto [a, b] = space.edges[e];
    if (open[a] * open[b] * (edge_rates[2 * e] + edge_rates[2 * e + 1]) == 0) continue;
    sets.union_set(a, b);
    joined[a] = joined[b] = true;
  }
  // Label each component with its least global node number, by propagation from rank to rank.
  std::vector<double> label(space.global_node.begin(), space.global_node.end());
  for (bool changed = true; space.communicator.any(changed);) {
    const std::vector<double> before = label;
    for (std::size_t node = 0; node < label.size(); ++node) {
      double& least = label[sets.find_set(node)];
      least = std::min(least, label[node]);
    }
    for (std::size_t node = 0; node < label.size(); ++node)
      label[node] = label[sets.find_set(node)];
    space.update_ghosts(label);
    changed = label != before;
  }
  std::vector<double> names;
  for (std::size_t node = 0; node < space.owned; ++node) {
    if (joined[node] && label[node] == space.global_node[node]) names.push_back(label[node]);
  }
  names = space.communicator.concatenate(names);
  std::ranges::sort(names);
  Parts parts{std::vector<int>(space.owned, -1), names.size()};
  for (std::size_t node = 0; node < space.owned; ++node) {
    if (joined[node])
      parts.of_node[node] =
          static_cast<int>(std::ranges::lower_bound(names, label[node]) - names.begin());
  }
  return parts;
}

}  // namespace skerry::solver
