// The land of each node, divided by how much of it the controls' swaths cover. This keeps a gap
// between flight lines at its true width, however large the cells are.
#pragma once

#include <map>
#include <vector>

namespace skerry::solver {

/// Nodes have their numbers in the whole mesh.
struct Subcells {
  std::vector<std::size_t> first = {0};  ///< [node] its first subcell; then the number of all
  std::vector<double> shares = {};       ///< [subcell] of its node's area
  /// By control: [subcell] the share of an animal's home range that lies in the swath.
  std::map<std::size_t, std::vector<float>> covers = {};
};

}  // namespace skerry::solver
