#include "solver/elimination/tree.h"

#include <camd.h>

#include <algorithm>
#include <new>
#include <numeric>

namespace skerry::solver {

/// Adjacency lists in compressed-row form: a list of members for each owner.
struct EliminationTree::Graph {
  /// `pairs` calls its argument with each (owner, member).
  template <class Pairs>
  Graph(std::size_t owners, Pairs pairs) : first(owners + 1) {
    pairs([&](int owner, int /*member*/) { ++first[owner + 1]; });
    std::partial_sum(first.begin(), first.end(), first.begin());
    members.resize(first.back());
    std::vector<int> filled = first;
    pairs([&](int owner, int member) { members[filled[owner]++] = member; });
  }

  /// Returns the children of each node of a forest. The roots belong to an extra, last owner.
  static Graph children(const std::vector<int>& parent) {
    const auto count = static_cast<int>(parent.size());
    return {parent.size() + 1, [&](auto add) {
              for (int k = 0; k < count; ++k) add(parent[k] < 0 ? count : parent[k], k);
            }};
  }

  [[nodiscard]] std::span<const int> of(int owner) const {
    return {members.data() + first[owner], members.data() + first[owner + 1]};
  }

  std::vector<int> first;
  std::vector<int> members;
};

namespace {

using Graph = EliminationTree::Graph;

/// Fixed, so that sums are taken in the same order on any number of threads.
constexpr int most_branches = 4;
constexpr int fewest_for_branches = 8000;

/// Returns the approximate minimum degree ordering, constrained by `ranks`. On real coasts, nested
/// dissection would save only a twentieth of the fill.
std::vector<int> order_of(const Graph& graph, const std::vector<int>& ranks) {
  std::vector<int> order(ranks.size());
  if (graph.members.empty() || std::ranges::min(ranks) > 0) {
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int k) { return ranks[k]; });
    return order;
  }
  std::array<double, CAMD_CONTROL> control{};
  camd_defaults(control.data());
  control[CAMD_DENSE] = -1;  // no row is treated as dense
  if (camd_order(static_cast<int>(ranks.size()), graph.first.data(), graph.members.data(),
                 order.data(), control.data(), nullptr, ranks.data()) < CAMD_OK)
    throw std::bad_alloc();
  return order;
}

/// The parent and the number of off-diagonal entries of each column, in the order of elimination.
struct Columns {
  Columns(const Graph& graph, const std::vector<int>& order)
      : parent(order.size(), -1), length(order.size()) {
    const auto count = static_cast<int>(order.size());
    std::vector<int> position(count);
    for (int k = 0; k < count; ++k) position[order[k]] = k;
    // A row has entries on the tree's paths from its neighbours up to its diagonal (Liu, 1990).
    std::vector<int> visited(count, -1);
    for (int row = 0; row < count; ++row) {
      visited[row] = row;
      for (const int other : graph.of(order[row])) {
        for (int k = std::min(position[other], row); visited[k] != row; k = parent[k]) {
          visited[k] = row;
          ++length[k];
          if (parent[k] < 0) parent[k] = row;
        }
      }
    }
  }

  std::vector<int> parent;
  std::vector<int> length;
};

/// Groups the columns into panels, and returns for each column the last column of its panel. A
/// column absorbs as many of its children's panels as fit, the longest columns first, and roots
/// share panels. A kept column never shares a panel with an eliminated one.
std::vector<int> panel_heads(const Columns& columns, int first_kept) {
  const auto count = static_cast<int>(columns.parent.size());
  const Graph children = Graph::children(columns.parent);
  std::vector<int> head(count);
  std::vector<int> size(count, 1);
  std::vector<int> candidates;
  for (int k = 0, last_root = -1; k < count; ++k) {
    head[k] = k;
    candidates.assign(children.of(k).begin(), children.of(k).end());
    std::ranges::sort(candidates, {},
                      [&](int child) { return std::pair(-columns.length[child], child); });
    if (columns.parent[k] < 0 && last_root >= 0 && k < first_kept) candidates.push_back(last_root);
    for (const int other : candidates) {
      if (size[k] + size[other] > panel_width || (other < first_kept && k >= first_kept)) continue;
      size[k] += size[other];
      head[other] = k;
    }
    if (columns.parent[k] < 0) last_root = k;
  }
  for (int k = count - 1; k >= 0; --k) head[k] = head[head[k]];
  return head;
}

/// Returns the branch of each panel. The roots of the heaviest subtrees form the trunk, and the
/// remaining subtrees are balanced over `count` branches. The trunk has the number `count`, and its
/// kept panels `count + 1`.
std::vector<int> branch_of(const std::vector<int>& parent, std::vector<std::size_t> weight,
                           int first_kept, int count) {
  const auto size = static_cast<int>(parent.size());
  const std::size_t share =
      std::accumulate(weight.begin(), weight.end(), std::size_t{0}) / most_branches;
  for (int k = 0; k < size; ++k) {
    if (parent[k] >= 0) weight[parent[k]] += weight[k];
  }
  const auto in_trunk = [&](int k) {
    return k < 0 || k >= first_kept || count == 0 || weight[k] > share;
  };
  std::vector<int> branch(size, count);
  std::fill(branch.begin() + first_kept, branch.end(), count + 1);
  std::vector<int> roots;
  for (int k = 0; k < size; ++k) {
    if (!in_trunk(k) && in_trunk(parent[k])) roots.push_back(k);
  }
  std::ranges::stable_sort(roots, std::greater(), [&](int k) { return weight[k]; });
  std::vector<std::size_t> load(count);
  for (const int root : roots) {
    branch[root] = static_cast<int>(std::ranges::min_element(load) - load.begin());
    load[branch[root]] += weight[root];
  }
  for (int k = size - 1; k >= 0; --k) {
    if (!in_trunk(parent[k])) branch[k] = branch[parent[k]];
  }
  return branch;
}

/// Returns a postorder. Each subtree is then contiguous, which keeps the work on it in the cache.
std::vector<int> postorder(const std::vector<int>& parent) {
  const Graph children = Graph::children(parent);
  std::vector<int> order;
  const auto roots = children.of(static_cast<int>(parent.size()));
  for (std::vector<int> waiting(roots.begin(), roots.end()); !waiting.empty();) {
    order.push_back(waiting.back());
    waiting.pop_back();
    std::ranges::copy(children.of(order.back()), std::back_inserter(waiting));
  }
  std::ranges::reverse(order);
  return order;
}

}  // namespace

EliminationTree::EliminationTree(const std::vector<int>& ranks, const std::vector<Link>& links)
    : slot_of(ranks.size()) {
  const Graph graph(ranks.size(), [&](auto add) {
    for (const auto& [a, b] : links) {
      add(a, b);
      add(b, a);
    }
  });
  const std::vector<int> order = order_of(graph, ranks);
  const Columns columns(graph, order);
  const auto count = static_cast<int>(order.size());
  const auto eliminated = static_cast<int>(std::ranges::count(ranks, 0));
  const std::vector<int> head = panel_heads(columns, eliminated);

  // The tree of panels, provisionally numbered in the order of their last columns.
  std::vector<int> heads;
  std::vector<int> panel_of(count);
  for (int k = 0; k < count; ++k) {
    panel_of[k] = static_cast<int>(heads.size());
    if (head[k] == k) heads.push_back(k);
  }
  std::vector<int> parent;
  std::vector<std::size_t> weight;
  for (const int k : heads) {
    parent.push_back(columns.parent[k] < 0 ? -1 : panel_of[head[columns.parent[k]]]);
    weight.push_back(columns.length[k] + 4 * panel_width);
    first_kept += k < eliminated ? 1 : 0;
  }
  const int branches_wanted = eliminated < fewest_for_branches ? 0 : most_branches;
  const std::vector<int> branch = branch_of(parent, weight, first_kept, branches_wanted);
  std::vector<int> sequence = postorder(parent);
  std::ranges::stable_sort(sequence, {}, [&](int panel) { return branch[panel]; });
  for (int b = 0; b <= branches_wanted; ++b)
    branches.push_back(
        static_cast<int>(std::ranges::count_if(branch, [&](int own) { return own < b; })));

  std::vector<int> next_slot(heads.size());
  for (int place = 0; place < std::ssize(sequence); ++place)
    next_slot[sequence[place]] = panel_width * place;
  starts.push_back(0);
  for (const int panel : sequence) {
    parents.push_back(parent[panel] < 0 ? -1 : next_slot[parent[panel]] / panel_width);
    heights.push_back(panel_width + columns.length[heads[panel]]);
    starts.push_back(starts.back() +
                     (heights.back() + panel_width - 1) / panel_width * panel_width);
  }
  unknown_at.assign(slots(), -1);
  for (int k = 0; k < count; ++k) {
    slot_of[order[k]] = next_slot[panel_of[head[k]]]++;
    unknown_at[slot_of[order[k]]] = order[k];
  }
  find_rows(graph);
  find_sources();
  for (int b = 0; b < branch_count(); ++b) {
    for (std::size_t row = starts[branches[b]]; row < starts[branches[b + 1]]; ++row)
      rows[row] += rows[row] >= trunk_slot() ? copy_offset(b) : 0;
  }
}

/// A panel's off-diagonal rows are the later slots among its neighbours and its children's rows.
void EliminationTree::find_rows(const Graph& graph) {
  const Graph children = Graph::children(parents);
  rows.resize(starts.back());
  std::vector<int> seen_by(slots(), -1);
  for (int panel = 0; panel < panels(); ++panel) {
    const int first = panel_width * panel;
    int* const own = &rows[starts[panel]];
    std::iota(own, own + panel_width, first);
    int* end = own + panel_width;
    const auto add = [&](int slot) {
      if (slot < first + panel_width || seen_by[slot] == panel) return;
      seen_by[slot] = panel;
      *end++ = slot;
    };
    for (const int child : children.of(panel))
      std::for_each_n(&rows[starts[child]], heights[child], add);
    for (const int unknown : std::span(unknown_at).subspan(first, panel_width)) {
      if (unknown < 0) continue;
      for (const int other : graph.of(unknown)) add(slot_of[other]);
    }
    if (!std::is_sorted(own, end)) std::sort(own + panel_width, end);
    std::fill(end, rows.data() + starts[panel + 1], first);
  }
}

void EliminationTree::find_sources() {
  const auto for_sources = [&](auto action) {
    for (int panel = 0; panel < first_kept; ++panel) {
      const int* const own = &rows[starts[panel]];
      for (int r = panel_width; r < heights[panel]; ++r) {
        const int target = own[r] / panel_width;
        if (target != own[r - 1] / panel_width) action(target, Source{panel, r});
      }
    }
  };
  first_sources.assign(panels() + 1, 0);
  for_sources([&](int target, Source) { ++first_sources[target + 1]; });
  std::partial_sum(first_sources.begin(), first_sources.end(), first_sources.begin());
  sources.resize(first_sources.back());
  std::vector<std::size_t> filled = first_sources;
  for_sources([&](int target, Source source) { sources[filled[target]++] = source; });
}

}  // namespace skerry::solver
