#pragma once

#include <skerry/chance/ground.h>
#include <skerry/chance/hazards.h>

namespace skerry::chance {

/// What may happen next to an animal at each node. The flows of the density, over the node's mass,
/// are the rates of its hops. An open gate is crossed thousands of times as often as any edge, so
/// its nodes count as one site, among which the animal is shared as at equilibrium.
class HopTable {
 public:
  static constexpr int to_sea = -1;
  static constexpr int to_hazard = -2;

  /// Does nothing if neither has changed.
  void update(const solver::Network& network, const Ground& ground, const Hazards& hazards);

  [[nodiscard]] double mean_wait(int node) const { return rows_[node].mean_wait; }

  /// The node that it hops to, or one of the two above. Within a site, `node` may change.
  int next(int& node, Stream& stream) const {
    if (rows_[node].site >= 0) [[unlikely]]
      node = member(node, &Member::share_of_events, stream);
    const auto mark = static_cast<std::int64_t>(stream() >> 1U);
    // Counting is quicker than a search, whose branches no processor can predict.
    int way = rows_[node].first;
    for (int k = way, last = rows_[node + 1].first - 1; k < last; ++k)
      way += marks_[k] <= mark ? 1 : 0;
    return targets_[way];
  }

  /// Where in its site the animal is at some moment.
  int resting_node(int node, Stream& stream) const {
    return rows_[node].site < 0 ? node : member(node, &Member::share_of_time, stream);
  }

  [[nodiscard]] bool kills(int node, const Field& open) const {
    return open[node] == 0 || (rows_[node].site >= 0 && site_kills(node, open));
  }

  std::vector<double> hop_rates;  ///< [patch] of an animal that may be anywhere in it

 private:
  struct Row {
    double mean_wait = 0;
    int first = 0;  ///< among the ways
    int site = -1;
  };
  struct Member {
    int node;
    double share_of_time;
    double share_of_events = 0;
  };

  void find_sites(const fem::Discretisation& space, const solver::Flows& flows);
  int member(int node, double Member::*share, Stream& stream) const;
  [[nodiscard]] bool site_kills(int node, const Field& open) const;

  std::array<std::uint64_t, 2> revisions_ = {};
  std::vector<Row> rows_;            ///< [node], and one more
  std::vector<std::int64_t> marks_;  ///< [way] the chance of it or an earlier one, times 2^63
  std::vector<int> targets_;         ///< [way]
  std::vector<std::vector<Member>> sites_;
};

}  // namespace skerry::chance
