#pragma once

#include "stochastic/habitat_operator.h"
#include "stochastic/hazards.h"

namespace skerry::stochastic {

/// The continuous-time Markov chain of one animal on the mesh. A hop's rate is the edge rate
/// divided by the node's mass. An open interface link is crossed thousands of times as often as
/// other edges, so its nodes are merged into one site, within which the position is at equilibrium.
class HopTable {
 public:
  static constexpr int to_sea = -1;
  static constexpr int to_hazard = -2;

  /// Does nothing if the revisions of `habitat_operator` and `hazards` are unchanged.
  void update(const solver::DiscreteSpace& discrete_space, const HabitatOperator& habitat_operator,
              const Hazards& hazards);

  [[nodiscard]] double mean_wait(int node) const { return rows_[node].mean_wait; }

  /// Draws the next event: a target node, to_sea or to_hazard. Within a site, `node` may change.
  int next(int& node, RandomStream& stream) const {
    if (has_sites_ && site_of_[node] >= 0) [[unlikely]]
      node = member(node, &Member::share_of_events, stream);
    for (const Row* row = &rows_[node];;) {
      const std::uint32_t mark = stream.half_word();
      // Counting is faster than a search, whose branches are unpredictable.
      std::size_t way = 0;
      for (const std::uint32_t bound : row->bounds) way += bound < mark ? 1 : 0;
      const int target = row->targets[way];
      if (target >= to_hazard) [[likely]]
        return target;
      row = &rows_[to_hazard - target];
    }
  }

  /// Draws the animal's node from the equilibrium distribution of its site, if it is in one.
  int resting_node(int node, RandomStream& stream) const {
    return site_of_[node] < 0 ? node : member(node, &Member::share_of_time, stream);
  }

  [[nodiscard]] bool kills(int node, const Field& open) const {
    return open[node] == 0 || (has_sites_ && site_of_[node] >= 0 && site_kills(node, open));
  }

  std::vector<double> hop_rates;  ///< [patch] the mean hop rate, weighted by area

 private:
  /// Fills one cache line. If a node has more than 8 arcs, the last target is to_hazard - r, where
  /// r is the index of a continuation row.
  struct alignas(64) Row {
    float mean_wait = 0;
    std::array<std::uint32_t, 7> bounds = {};  ///< cumulative probabilities, times 2^32
    std::array<int, 8> targets = {};
  };
  struct Arc {
    int target;
    double rate;
  };
  struct Member {
    int node;
    double share_of_time;
    double share_of_events = 0;
  };

  void find_sites(const fem::Discretisation& space, const solver::EdgeRates& edge_rates);
  void fill(std::size_t row, std::span<const Arc> ways);
  int member(int node, double Member::*share, RandomStream& stream) const;
  [[nodiscard]] bool site_kills(int node, const Field& open) const;

  std::array<std::uint64_t, 2> revisions_ = {};
  std::vector<Row> rows_;     ///< [node], followed by the continuation rows
  std::vector<int> site_of_;  ///< [node] its site, or -1
  bool has_sites_ = false;
  std::vector<std::vector<Member>> sites_;
};

}  // namespace skerry::stochastic
