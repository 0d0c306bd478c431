#include "solver/elimination/dissection.h"

#include <algorithm>
#include <unordered_map>

namespace skerry::solver {

Dissection::Level::Level(EliminationTree the_tree) : tree(std::move(the_tree)) {
  for (int slot = panel_width * tree.first_kept; slot < tree.slots(); ++slot) {
    if (tree.unknown_at[slot] >= 0) kept_slots.push_back(slot);
  }
}

Dissection::Dissection(const Communicator& communicator, std::vector<Unknown> unknowns,
                       const std::vector<int>& ranks, const std::vector<Link>& links)
    : communicator_(communicator) {
  levels_.emplace_back(EliminationTree(ranks, links));
  const int rank = communicator.rank();
  for (int level = 1, gap = 1; gap < communicator.size(); ++level, gap *= 2) {
    const std::vector<double> own = pattern_left(unknowns);
    if (rank % (2 * gap) != 0) {
      communicator.send(own, rank - gap);
      if (!own.empty()) leader_ = rank - gap;
      return;
    }
    if (rank + gap < communicator.size())
      unknowns = join(level, {own, communicator.receive(rank + gap)}, rank + gap);
  }
}

/// Serialises the pattern of the last level's Schur complement: the number of its unknowns, the
/// name and level of each, and then their links. The result is empty if no unknown is left.
std::vector<double> Dissection::pattern_left(const std::vector<Unknown>& unknowns) const {
  const Level& last = levels_.back();
  if (last.kept_slots.empty()) return {};
  std::vector<double> pattern = {static_cast<double>(last.kept_slots.size())};
  std::vector<double> place(unknowns.size());
  for (std::size_t k = 0; k < last.kept_slots.size(); ++k) {
    const int unknown = last.tree.unknown_at[last.kept_slots[k]];
    place[unknown] = static_cast<double>(k);
    pattern.push_back(unknowns[unknown].name);
    pattern.push_back(unknowns[unknown].level);
  }
  last.tree.for_kept_links([&](int a, int b, std::size_t) {
    pattern.insert(pattern.end(), {place[a], place[b]});
  });
  return pattern;
}

std::vector<Dissection::Unknown> Dissection::join(
    int level, const std::array<std::vector<double>, 2>& patterns, int partner) {
  std::vector<Unknown> unknowns;
  std::unordered_map<int, int> by_name;
  std::array<std::vector<int>, 2> joined;
  std::vector<std::vector<int>> excesses;
  std::vector<std::vector<Neighbour>> neighbours;
  std::vector<Link> links;
  int place = 0;
  for (std::size_t side = 0; side < 2; ++side) {
    auto next = patterns[side].begin();
    const auto read = [&] { return static_cast<int>(*next++); };
    for (int left = patterns[side].empty() ? 0 : read(); left > 0; --left) {
      const Unknown unknown{read(), read()};
      const auto [entry, is_new] = by_name.try_emplace(unknown.name, unknowns.size());
      if (is_new) unknowns.push_back(unknown);
      joined[side].push_back(entry->second);
      excesses.resize(unknowns.size());
      excesses[entry->second].push_back(place++);
    }
    neighbours.resize(unknowns.size());
    for (; next != patterns[side].end(); place += 2) {
      const auto [a, b] = links.emplace_back(Link{joined[side][read()], joined[side][read()]});
      neighbours[a].push_back({b, place, place + 1});
      neighbours[b].push_back({a, place + 1, place});
    }
  }
  std::vector<int> ranks;
  ranks.reserve(unknowns.size());
  for (const Unknown& unknown : unknowns) ranks.push_back(unknown.level > level ? 1 : 0);
  Level& added = levels_.emplace_back(EliminationTree(ranks, links));
  added.partner = joined[1].empty() ? -1 : partner;
  added.joined = std::move(joined);
  added.excesses = std::move(excesses);
  added.neighbours = std::move(neighbours);
  return unknowns;
}

SharedFactors::SharedFactors(const Dissection& dissection, bool is_symmetric)
    : dissection_(dissection) {
  for (const Dissection::Level& level : dissection.levels_) {
    work_.emplace_back(factors_.empty() ? 0 : level.tree.work_size());
    factors_.emplace_back(level.tree, is_symmetric);
  }
}

void SharedFactors::factorise(const Factors::Column& column) {
  factors_.front().factorise(column);
  factorise_remainders();
}

void SharedFactors::factorise_again(const Factors::Column& column, std::span<const int> changed) {
  factors_.front().factorise_again(column, changed);
  factorise_remainders();
}

void SharedFactors::factorise_remainders() {
  const Communicator& ranks = dissection_.communicator_;
  for (std::size_t l = 1; l < factors_.size(); ++l) {
    const Dissection::Level& level = dissection_.levels_[l];
    std::vector<double> values = factors_[l - 1].remainder();
    if (level.partner >= 0)
      std::ranges::copy(ranks.receive(level.partner), std::back_inserter(values));
    factors_[l].factorise([&](int unknown, const Factors::EdgeRates& edge_rates) {
      for (const auto& [other, to, from] : level.neighbours[unknown])
        edge_rates.add(other, values[to], values[from]);
      double excess = 0;
      for (const int place : level.excesses[unknown]) excess += values[place];
      return excess;
    });
  }
  if (dissection_.leader_ >= 0) ranks.send(factors_.back().remainder(), dissection_.leader_);
}

void SharedFactors::solve(std::span<double> values) {
  const Communicator& ranks = dissection_.communicator_;
  const auto& levels = dissection_.levels_;
  const auto work = [&](std::size_t l) { return l == 0 ? values : std::span(work_[l]); };
  const auto kept_of = [&](std::size_t l) {
    std::vector<double> kept;
    for (const int slot : levels[l].kept_slots) kept.push_back(work(l)[slot]);
    return kept;
  };
  const auto set_kept = [&](std::size_t l, const std::vector<double>& kept) {
    for (std::size_t k = 0; k < kept.size(); ++k) work(l)[levels[l].kept_slots[k]] = kept[k];
  };
  const auto add_side = [&](std::size_t l, int side, const std::vector<double>& kept) {
    for (std::size_t k = 0; k < kept.size(); ++k)
      work_[l][levels[l].tree.slot_of[levels[l].joined[side][k]]] += kept[k];
  };
  const auto side_of = [&](std::size_t l, int side) {
    std::vector<double> kept;
    for (const int unknown : levels[l].joined[side])
      kept.push_back(work_[l][levels[l].tree.slot_of[unknown]]);
    return kept;
  };

  const std::size_t top = levels.size() - 1;
  factors_.front().forward(values);
  for (std::size_t l = 1; l <= top; ++l) {
    std::ranges::fill(work_[l], 0);
    add_side(l, 0, kept_of(l - 1));
    if (levels[l].partner >= 0) add_side(l, 1, ranks.receive(levels[l].partner));
    factors_[l].forward(work_[l]);
  }
  if (dissection_.leader_ >= 0) {
    ranks.send(kept_of(top), dissection_.leader_);
    set_kept(top, ranks.receive(dissection_.leader_));
  }
  for (std::size_t l = top; l >= 1; --l) {
    factors_[l].backward(work_[l]);
    if (levels[l].partner >= 0) ranks.send(side_of(l, 1), levels[l].partner);
    set_kept(l - 1, side_of(l, 0));
  }
  factors_.front().backward(values);
}

}  // namespace skerry::solver
