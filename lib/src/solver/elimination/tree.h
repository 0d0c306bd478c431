// The order in which a sparse system is eliminated, and the place of its fill.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace skerry::solver {

/// Unknowns that are eliminated together. Their columns share one list of rows, so each row is one
/// vector of this many lanes.
constexpr int panel_width = 4;

/// Two unknowns that may be coupled.
using Link = std::array<int, 2>;

class EliminationTree {
 public:
  /// `ranks` has an entry for each unknown. Those of rank 0 are eliminated. The others are kept,
  /// and stand after them in the order of their ranks, which count from 1 with no gap.
  EliminationTree(const std::vector<int>& ranks, const std::vector<Link>& links);

  /// An earlier panel with rows in a later one, from its row `first` on.
  struct Source {
    int panel;
    int first;
  };

  [[nodiscard]] int panels() const { return static_cast<int>(parents.size()); }
  [[nodiscard]] int slots() const { return panel_width * panels(); }
  [[nodiscard]] int branch_count() const { return static_cast<int>(branches.size()) - 1; }
  [[nodiscard]] int trunk_slot() const { return panel_width * branches.back(); }
  /// Each branch has a copy of the trunk's slots, after all others, and its rows point to that.
  [[nodiscard]] int copy_offset(int branch) const {
    return (branch + 1) * (slots() - trunk_slot());
  }
  /// The length of a right-hand side.
  [[nodiscard]] int work_size() const { return trunk_slot() + copy_offset(branch_count()); }

  /// Calls action(unknown, later unknown, entry of the factors) for the couplings that elimination
  /// leaves between those that are kept.
  template <class Action>
  void for_kept_links(Action action) const {
    for (int slot = panel_width * first_kept; slot < slots(); ++slot) {
      const int panel = slot / panel_width;
      const int lane = slot % panel_width;
      for (int r = lane + 1; r < heights[panel] && unknown_at[slot] >= 0; ++r) {
        const std::size_t row = starts[panel] + r;
        if (const int other = unknown_at[rows[row]]; other >= 0)
          action(unknown_at[slot], other, panel_width * row + lane);
      }
    }
  }

  std::vector<int> slot_of;     ///< [unknown]: panel_width x its panel, plus its lane
  std::vector<int> unknown_at;  ///< [slot]; -1 for an idle lane
  std::vector<int> parents;     ///< [panel] that of its first later row; -1 if it has none
  /// Branch b is the panels from branches[b] up to branches[b + 1]. Branches touch only themselves
  /// and the trunk, which follows the last, so they are worked in parallel.
  std::vector<int> branches;
  int first_kept = 0;  ///< panel; the kept ones end the trunk

  /// [panel] A panel's rows are its own slots, then later ones in order, then its first slot again
  /// until their number is a multiple of panel_width.
  std::vector<std::size_t> starts;
  std::vector<int> heights;  ///< [panel] its rows, without that padding
  std::vector<int> rows;
  std::vector<std::size_t> first_sources;  ///< [panel]
  std::vector<Source> sources;

  struct Graph;

 private:
  void find_rows(const Graph& graph);
  void find_sources();
};

}  // namespace skerry::solver
