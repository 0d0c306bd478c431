#pragma once

#include "fem/discretisation.h"

namespace skerry::stochastic {

/// The connected components of the mesh.
struct Patches {
  Patches() = default;
  /// `joins(edge)` says whether that edge connects its two nodes.
  Patches(const fem::Discretisation& space, const std::function<bool(std::size_t)>& joins);

  [[nodiscard]] std::size_t size() const { return nodes.size(); }

  std::vector<int> of_node;
  std::vector<std::vector<int>> nodes;  ///< [patch] in ascending order
};

}  // namespace skerry::stochastic
