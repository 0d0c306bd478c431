// Symbolic factorisation: the elimination order of a sparse system, and the pattern of its fill.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace skerry::solver {

/// A panel is a supernode of this many unknowns, which are eliminated together. Their columns share
/// one list of rows, so each row of a panel is one SIMD vector with this many lanes.
constexpr int panel_width = 4;

/// Two unknowns that may be coupled.
using Link = std::array<int, 2>;

class EliminationTree {
 public:
  /// `ranks` gives each unknown's ordering class (not an MPI rank). Class 0 is eliminated. The
  /// other unknowns are "kept", and follow in the order of their classes, which count from 1 with
  /// no gap.
  EliminationTree(const std::vector<int>& ranks, const std::vector<Link>& links);

  /// An earlier panel that updates a later one. `first` is its first row in the later one.
  struct Source {
    int panel;
    int first;
  };

  [[nodiscard]] int panels() const { return static_cast<int>(parents.size()); }
  [[nodiscard]] int slots() const { return panel_width * panels(); }
  [[nodiscard]] int branch_count() const { return static_cast<int>(branches.size()) - 1; }
  [[nodiscard]] int trunk_slot() const { return panel_width * branches.back(); }
  /// Returns the offset from a slot of the trunk to a branch's private copy of that slot. The
  /// copies follow all other slots, and the branch's rows refer to its copy.
  [[nodiscard]] int copy_offset(int branch) const {
    return (branch + 1) * (slots() - trunk_slot());
  }
  /// The length of a right-hand side.
  [[nodiscard]] int work_size() const { return trunk_slot() + copy_offset(branch_count()); }

  /// Calls action(unknown, later unknown, index in the factors) for each coupling between two kept
  /// unknowns, fill included.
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
  std::vector<int> unknown_at;  ///< [slot]; -1 for an unused lane
  std::vector<int> parents;     ///< [panel] the panel of its first off-diagonal row, or -1
  /// Branch b is the panels from branches[b] up to branches[b + 1]; the panels after the last
  /// branch are the trunk. A branch updates only itself and the trunk, so branches run in parallel.
  std::vector<int> branches;
  int first_kept = 0;  ///< the first panel of kept unknowns; such panels end the trunk

  /// [panel] Where its rows start in `rows`. They are the panel's own slots, then later slots in
  /// order, then its first slot repeated as padding to a multiple of panel_width.
  std::vector<std::size_t> starts;
  std::vector<int> heights;  ///< [panel] the number of its rows, without the padding
  std::vector<int> rows;
  std::vector<std::size_t> first_sources;  ///< [panel] where its entries start in `sources`
  std::vector<Source> sources;

  struct Graph;

 private:
  void find_rows(const Graph& graph);
  void find_sources();
};

}  // namespace skerry::solver
