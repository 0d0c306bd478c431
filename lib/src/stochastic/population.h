// The numbers of individuals at the nodes, and the record of their losses.
#pragma once

#include "scenario/run_config.h"
#include "solver/state.h"
#include "support/limits.h"

namespace skerry::stochastic {

/// What sets an animal apart from others of its species. Each mark is drawn when it is first
/// needed, so that animals stay alike, and can be counted together, for as long as possible.
struct Marks {
  enum class Sex : std::uint8_t { undrawn, female, male };
  static constexpr float undrawn_birth = HUGE_VALF;

  float born = undrawn_birth;  ///< the time of its birth, if its species has Ages
  std::uint32_t subcell = 0;   ///< 1 + its subcell's position within its node; 0 if undrawn
  /// [RunConfig::trait_slot] 1 + its trait class; 0 if undrawn.
  std::array<std::uint8_t, limits::methods> traits = {};
  Sex sex = Sex::undrawn;
  /// It, or an ancestor, has come to the target from elsewhere since the campaign began.
  bool is_newcomer = false;

  friend auto operator<=>(const Marks&, const Marks&) = default;  // NOLINT(modernize-use-nullptr)
};

/// The animals of one species that are at one node and have the same marks.
struct NodeCount {
  int node;
  double count;
  Marks marks = {};
};

using NodeCounts = std::vector<NodeCount>;

inline double count_of(const NodeCounts& node_counts) {
  double count = 0;
  for (const NodeCount& node_count : node_counts) count += node_count.count;
  return count;
}

/// Sorts the entries by node, merges those that are alike, and drops empty ones.
inline void regroup(NodeCounts& node_counts) {
  std::ranges::sort(node_counts, [](const NodeCount& a, const NodeCount& b) {
    if (a.node != b.node) return a.node < b.node;
    return std::tie(a.marks, a.count) < std::tie(b.marks, b.count);
  });
  std::size_t kept = 0;
  for (const NodeCount& node_count : node_counts) {
    if (kept > 0 && node_counts[kept - 1].node == node_count.node &&
        node_counts[kept - 1].marks == node_count.marks) {
      node_counts[kept - 1].count += node_count.count;
    } else if (node_count.count > 0) {
      node_counts[kept++] = node_count;
    }
  }
  node_counts.resize(kept);
}

/// Sorts entries into lists of equal marks. They are about to move, so they lose their subcells.
inline std::map<Marks, NodeCounts> by_marks(const NodeCounts& node_counts) {
  std::map<Marks, NodeCounts> lists;
  for (NodeCount node_count : node_counts) {
    node_count.marks.subcell = 0;
    lists[node_count.marks].push_back(node_count);
  }
  return lists;
}

/// A trap that can fill or be sprung, or that belongs to a response.
struct TrapState {
  double next_check = 0;  ///< `held` and `closed_at` hold until then
  double held = 0;
  double closed_at = 0;           ///< by bycatch
  scenario::Period set = {0, 0};  ///< by a response
};

/// The residents of a target when they were fewest.
struct Bottleneck {
  double count = HUGE_VAL;
  std::vector<std::pair<std::size_t, NodeCount>> animals = {};  ///< with their species
};

struct Population {
  struct Loss {
    double time = 0;
    int node = -1;
  };

  explicit Population(const scenario::RunConfig& config)
      : node_counts(config.species()),
        last_losses(config.species()),
        removed(config.controls.size()),
        found(config.controls.size()) {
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
  std::vector<double> found;                ///< [control]
  std::vector<std::vector<double>> caught;  ///< [control][trap]
  /// The next three belong to the first control of a section. They are empty if all are plain.
  std::vector<std::vector<TrapState>> traps;   ///< [control][trap]
  std::vector<std::vector<double>> doses;      ///< [control][pool] those that are not eaten
  std::vector<double> stops;                   ///< [control] as in solver::State
  std::map<std::size_t, double> left_at_stop;  ///< by control: the animals in its target then
  solver::Usage used;                          ///< with the next two, as in solver::State
  std::vector<double> booked;
  double booked_at = 0;
  std::vector<Bottleneck> bottlenecks;  ///< [lineage]
  double quota_lead = 0.5;              ///< in [0, 1]; a Quota takes floor(amount x time + this)
  bool has_moved_in_bulk = false;       ///< if so, the variance from movement is too small
};

}  // namespace skerry::stochastic
