#include "stochastic/patches.h"

#include "support/disjoint_sets.h"

namespace skerry::stochastic {

Patches::Patches(const fem::Discretisation& space, const std::function<bool(std::size_t)>& joins)
    : of_node(space.owned) {
  DisjointSets sets(space.owned);
  for (std::size_t e = 0; e < space.edges.size(); ++e) {
    if (joins(e)) sets.union_set(space.edges[e][0], space.edges[e][1]);
  }
  std::vector<int> of_root(space.owned, -1);
  for (int node = 0; space.owns(node); ++node) {
    int& patch = of_root[sets.find_set(node)];
    if (patch < 0) {
      patch = static_cast<int>(nodes.size());
      nodes.emplace_back();
    }
    nodes[of_node[node] = patch].push_back(node);
  }
}

}  // namespace skerry::stochastic
