#pragma once

#include "fem/discretisation.h"

namespace skerry::stochastic {

/// Pieces of land that hang together.
struct Patches {
  Patches() = default;
  /// `joins` is asked of each edge.
  Patches(const fem::Discretisation& space, const std::function<bool(std::size_t)>& joins);

  [[nodiscard]] std::size_t size() const { return nodes.size(); }

  std::vector<int> of_node;
  std::vector<std::vector<int>> nodes;  ///< [patch], rising
};

}  // namespace skerry::stochastic
