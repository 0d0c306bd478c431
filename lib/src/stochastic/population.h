// The numbers of individuals at the nodes, and the record of their losses.
#pragma once

#include "scenario/run_config.h"

namespace skerry::stochastic {

/// The animals of one species at one node.
struct NodeCount {
  int node;
  double count;
};

using NodeCounts = std::vector<NodeCount>;

inline double count_of(const NodeCounts& node_counts) {
  double count = 0;
  for (const NodeCount& node_count : node_counts) count += node_count.count;
  return count;
}

/// Sorts the entries by node, merges those of the same node, and drops empty ones.
inline void regroup(NodeCounts& node_counts) {
  std::ranges::sort(node_counts, [](const NodeCount& a, const NodeCount& b) {
    return a.node < b.node || (a.node == b.node && a.count < b.count);
  });
  std::size_t kept = 0;
  for (const NodeCount& node_count : node_counts) {
    if (kept > 0 && node_counts[kept - 1].node == node_count.node) {
      node_counts[kept - 1].count += node_count.count;
    } else if (node_count.count > 0) {
      node_counts[kept++] = node_count;
    }
  }
  node_counts.resize(kept);
}

struct Population {
  struct Loss {
    double time = 0;
    int node = -1;
  };

  explicit Population(const scenario::RunConfig& config)
      : node_counts(config.species()),
        last_losses(config.species()),
        removed(config.controls.size()) {
    for (const scenario::Control& control : config.controls)
      caught.emplace_back(control.traps.size());
  }

  [[nodiscard]] bool is_empty() const {
    return std::ranges::all_of(node_counts, &NodeCounts::empty);
  }

  void note_loss(std::size_t species, double time, int node) {
    if (time >= last_losses[species].time) last_losses[species] = {time, node};
  }

  std::vector<NodeCounts> node_counts;      ///< [species]; empty for a density
  std::vector<Loss> last_losses;            ///< [species]
  std::vector<double> removed;              ///< [control]
  std::vector<std::vector<double>> caught;  ///< [control][trap]
  double quota_lead = 0.5;         ///< in [0, 1]; a Quota takes floor(amount x time + this)
  bool has_moved_in_bulk = false;  ///< if so, the variance from movement is too small
};

}  // namespace skerry::stochastic
