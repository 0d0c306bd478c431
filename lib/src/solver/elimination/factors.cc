#include "solver/elimination/factors.h"

#include "support/threads.h"

#include <algorithm>
#include <new>

namespace skerry::solver {
namespace {

std::size_t entries_of(const EliminationTree& tree) { return panel_width * tree.starts.back(); }

hwy::AlignedFreeUniquePtr<double[]> allocated(std::size_t count) {
  auto memory = hwy::AllocateAligned<double>(count + 1);
  if (!memory) throw std::bad_alloc();
  return memory;
}

}  // namespace

Factors::Factors(const EliminationTree& tree, bool is_symmetric)
    : memory_(allocated(tree.slots() + (is_symmetric ? 1 : 2) * entries_of(tree))),
      panels_{tree, memory_.get(), memory_.get() + (is_symmetric ? 0 : entries_of(tree)),
              memory_.get() + (is_symmetric ? 1 : 2) * entries_of(tree)} {}

void Factors::factorise(const Column& column) {
  factorise_panels(column, std::vector<char>(panels_.tree.panels(), 1));
}

void Factors::factorise_again(const Column& column, std::span<const int> changed) {
  const EliminationTree& tree = panels_.tree;
  std::vector<char> is_due(tree.panels());
  for (const int unknown : changed) {
    for (int panel = tree.slot_of[unknown] / panel_width; panel >= 0 && is_due[panel] == 0;
         panel = tree.parents[panel])
      is_due[panel] = 1;
  }
  factorise_panels(column, is_due);
}

void Factors::factorise_panels(const Column& column, const std::vector<char>& is_due) {
  const EliminationTree& tree = panels_.tree;
  const auto factorise_range = [&](int first, int last) {
    std::vector<int> row_of;
    for (int panel = first; panel < last; ++panel) {
      if (is_due[panel] != 0) factorise_panel(column, panel, row_of);
    }
  };
  for_each_index(tree.branch_count(),
                 [&](std::size_t b) { factorise_range(tree.branches[b], tree.branches[b + 1]); });
  without_subnormals([&] { factorise_range(tree.branches.back(), tree.panels()); });
}

void Factors::factorise_panel(const Column& column, int panel, std::vector<int>& row_of) const {
  const EliminationTree& tree = panels_.tree;
  const std::size_t top = tree.starts[panel];
  row_of.resize(tree.work_size());
  const int trunk_size = tree.slots() - tree.trunk_slot();
  for (int r = 0; r < tree.heights[panel]; ++r) {
    int slot = tree.rows[top + r];
    row_of[slot] = r;
    if (slot < tree.trunk_slot()) continue;
    while (slot >= tree.slots()) slot -= trunk_size;
    for (; slot < tree.work_size(); slot += trunk_size) row_of[slot] = r;
  }
  for (double* const factor : {panels_.lower, panels_.upper})
    std::fill(factor + panel_width * top, factor + panel_width * tree.starts[panel + 1], 0);
  for (int slot = panel_width * panel; slot < panel_width * (panel + 1); ++slot) {
    const int unknown = tree.unknown_at[slot];
    panels_.excesses[slot] = unknown < 0 ? 1 : column(unknown, {panels_, slot, row_of.data()});
  }
  kernels::gather_edge_rates(panels_, panel, row_of.data());
  if (panel < tree.first_kept) kernels::eliminate(panels_, panel);
}

std::vector<double> Factors::remainder() const {
  const EliminationTree& tree = panels_.tree;
  std::vector<double> values;
  for (int slot = panel_width * tree.first_kept; slot < tree.slots(); ++slot) {
    if (tree.unknown_at[slot] >= 0) values.push_back(panels_.excesses[slot]);
  }
  tree.for_kept_links([&](int, int, std::size_t entry) {
    values.insert(values.end(), {panels_.lower[entry], panels_.upper[entry]});
  });
  return values;
}

void Factors::forward(std::span<double> values) const {
  const EliminationTree& tree = panels_.tree;
  std::ranges::fill(values.subspan(tree.slots()), 0);
  for_each_index(tree.branch_count(), [&](std::size_t b) {
    kernels::forward(panels_, tree.branches[b], tree.branches[b + 1], values.data());
  });
  without_subnormals([&] {
    for (int b = 0; b < tree.branch_count(); ++b) {
      const double* const copy = values.data() + tree.copy_offset(b);
      for (int slot = tree.trunk_slot(), end = tree.slots(); slot < end; ++slot)
        values[slot] += copy[slot];
    }
    kernels::forward(panels_, tree.branches.back(), tree.first_kept, values.data());
  });
}

void Factors::backward(std::span<double> values) const {
  const EliminationTree& tree = panels_.tree;
  without_subnormals(
      [&] { kernels::backward(panels_, tree.branches.back(), tree.first_kept, values.data()); });
  for_each_index(tree.branch_count(), [&](std::size_t b) {
    const auto trunk = values.first(tree.slots()).subspan(tree.trunk_slot());
    std::ranges::copy(trunk, trunk.data() + tree.copy_offset(static_cast<int>(b)));
    kernels::backward(panels_, tree.branches[b], tree.branches[b + 1], values.data());
  });
}

}  // namespace skerry::solver
