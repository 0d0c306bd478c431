#pragma once

#include "stochastic/habitat_operator.h"
#include "stochastic/hazards.h"

namespace skerry::stochastic {

/// What may happen next to an animal at each node. The flows of the density, over the node's mass,
/// are the rates of its hops. An open gate is crossed thousands of times as often as any edge, so
/// its nodes count as one site, among which the animal is shared as at equilibrium.
class HopTable {
 public:
  static constexpr int to_sea = -1;
  static constexpr int to_hazard = -2;

  /// Does nothing if neither has changed.
  void update(const solver::DiscreteSpace& discrete_space, const HabitatOperator& habitat_operator,
              const Hazards& hazards);

  [[nodiscard]] double mean_wait(int node) const { return rows_[node].mean_wait; }

  /// The node that it hops to, or one of the two above. Within a site, `node` may change.
  int next(int& node, RandomStream& stream) const {
    if (has_sites_ && site_of_[node] >= 0) [[unlikely]]
      node = member(node, &Member::share_of_events, stream);
    for (const Row* row = &rows_[node];;) {
      const std::uint32_t mark = stream.half_word();
      // Counting is quicker than a search, whose branches no processor can predict.
      std::size_t way = 0;
      for (const std::uint32_t bound : row->bounds) way += bound < mark ? 1 : 0;
      const int target = row->targets[way];
      if (target >= to_hazard) [[likely]]
        return target;
      row = &rows_[to_hazard - target];
    }
  }

  /// Where in its site the animal is at some moment.
  int resting_node(int node, RandomStream& stream) const {
    return site_of_[node] < 0 ? node : member(node, &Member::share_of_time, stream);
  }

  [[nodiscard]] bool kills(int node, const Field& open) const {
    return open[node] == 0 || (has_sites_ && site_of_[node] >= 0 && site_kills(node, open));
  }

  std::vector<double> hop_rates;  ///< [patch] of an animal that may be anywhere in it

 private:
  /// One line of the cache. A node with more ways has for its last target to_hazard less the place
  /// of a further row.
  struct alignas(64) Row {
    float mean_wait = 0;
    std::array<std::uint32_t, 7> bounds =
        {};  ///< the chance of a way or an earlier one, times 2^32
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
  std::vector<Row> rows_;     ///< [node], and then the further ones
  std::vector<int> site_of_;  ///< [node] or -1
  bool has_sites_ = false;
  std::vector<std::vector<Member>> sites_;
};

}  // namespace skerry::stochastic
