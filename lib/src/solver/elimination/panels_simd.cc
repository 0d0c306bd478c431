// Highway compiles this file once for each instruction set, and picks one at run time.
#include "solver/elimination/panels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/elimination/panels_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skerry::solver::kernels::HWY_NAMESPACE {

static_assert(panel_width == 4);

/// One row of a panel. A compiler vector type is used because it has four lanes on any processor.
using Row [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;

HWY_INLINE Row* rows_of(const Panels& panels, double* factor, int panel) {
  return reinterpret_cast<Row*>(factor) + panels.tree.starts[panel];
}

HWY_INLINE Row& lanes_of(double* values, std::ptrdiff_t panel) {
  return reinterpret_cast<Row*>(values)[panel];
}

/// A 4 x 4 matrix. std::array would drop the rows' attributes.
struct Square {
  /// sum += left x this
  HWY_INLINE void add_product(const Row& left, Row& sum) const {
    sum += (left[0] * rows[0] + left[1] * rows[1]) + (left[2] * rows[2] + left[3] * rows[3]);
  }

  Row rows[panel_width] = {};
};

/// Eliminating k redistributes each edge rate j → k in proportion to k's outgoing edge rates.
void gather_edge_rates_here(const Panels& panels, int panel, const int* row_of) {
  const EliminationTree& tree = panels.tree;
  for (std::size_t s = tree.first_sources[panel]; s < tree.first_sources[panel + 1]; ++s) {
    const int source = tree.sources[s].panel;
    const int first = tree.sources[s].first;
    const int height = tree.heights[source];
    const int* const slots = &tree.rows[tree.starts[source]];
    const Row* const own = rows_of(panels, panels.lower, source);
    const Row pivots = {own[0][0], own[1][1], own[2][2], own[3][3]};

    // Updates the factor `onward`. Returns the edge rates between the source's unknowns k and the
    // panel's unknowns j, as [k][j].
    const auto pass_on = [&](double* inward, double* onward) HWY_ATTR {
      const Row* const in = rows_of(panels, inward, source);
      Square edge_rates;
      for (int r = first; r < height && row_of[slots[r]] < panel_width; ++r) {
        Row lane = {};
        lane[row_of[slots[r]]] = 1;
        const Row flow = in[r] * pivots;
#pragma GCC unroll 4
        for (int k = 0; k < panel_width; ++k) edge_rates.rows[k] += flow[k] * lane;
      }
      const Row* const shares = rows_of(panels, onward, source);
      Row* const target = rows_of(panels, onward, panel);
      for (int r = first; r < height; ++r)
        edge_rates.add_product(shares[r], target[row_of[slots[r]]]);
      return edge_rates;
    };
    pass_on(panels.upper, panels.lower)
        .add_product(lanes_of(panels.excesses, source), lanes_of(panels.excesses, panel));
    if (panels.upper != panels.lower) pass_on(panels.lower, panels.upper);
  }
}

/// Every row below the diagonal block undergoes the same linear map. So the pivots are found from
/// the sum of those rows, and the map is applied to each row once, at the end.
void eliminate_here(const Panels& panels, int panel) {
  const int height = panels.tree.heights[panel];
  const bool is_symmetric = panels.upper == panels.lower;
  Row* const lower = rows_of(panels, panels.lower, panel);
  Row* const upper = rows_of(panels, panels.upper, panel);
  Row& excess = lanes_of(panels.excesses, panel);
  Row outflow = {};
  for (int r = panel_width; r < height; ++r) outflow += lower[r];

  Square lower_change;
  for (int k = 0; k < panel_width; ++k) lower_change.rows[k][k] = 1;
  Square upper_change = lower_change;
  for (int k = 0; k < panel_width; ++k) {
    double pivot = excess[k] + outflow[k];
    Row inward = {};
    Row outward = {};
    Row others = {1, 1, 1, 1};
    for (int j = k + 1; j < panel_width; ++j) {
      inward[j] = upper[j][k];
      outward[j] = lower[j][k];
      pivot += outward[j];
    }
    inward[k] = outward[k] = 1;
    others[k] = 0;
    const auto pass_on = [&](Row& row, const Row& edge_rates)
                             HWY_ATTR { row = row * others + row[k] / pivot * edge_rates; };
    pass_on(excess, inward);
    pass_on(outflow, inward);
    for (int j = k + 1; j < panel_width; ++j) pass_on(lower[j], inward);
    for (int j = 0; j <= k; ++j) pass_on(lower_change.rows[j], inward);
    if (!is_symmetric) {
      for (int j = k + 1; j < panel_width; ++j) pass_on(upper[j], outward);
      for (int j = 0; j <= k; ++j) pass_on(upper_change.rows[j], outward);
    }
    lower[k][k] = pivot;
  }
  const auto change = [&](const Square& by, Row* rows) HWY_ATTR {
    for (int r = panel_width; r < height; ++r) {
      Row changed = {};
      by.add_product(rows[r], changed);
      rows[r] = changed;
    }
  };
  change(lower_change, lower);
  if (!is_symmetric) change(upper_change, upper);
}

/// The prefetch distance, in rows. The factors are far larger than the cache.
constexpr std::ptrdiff_t lead = 96;

void forward_here(const Panels& panels, int first, int last, double* x) {
  const std::size_t* const starts = panels.tree.starts.data();
  const int* const slots = panels.tree.rows.data();
  const Row* const lower = reinterpret_cast<const Row*>(panels.lower);
  for (int panel = first; panel < last; ++panel) {
    const Row* const own = lower + starts[panel];
    const double* const b = x + std::ptrdiff_t{panel_width} * panel;
    const double y1 = b[1] + own[1][0] * b[0];
    const double y2 = b[2] + own[2][0] * b[0] + own[2][1] * y1;
    const Row y = {b[0], y1, y2, b[3] + own[3][0] * b[0] + own[3][1] * y1 + own[3][2] * y2};
    lanes_of(x, panel) = y;
    for (std::size_t r = starts[panel] + panel_width; r < starts[panel + 1]; r += 4) {
      __builtin_prefetch(lower + r + lead);
      __builtin_prefetch(lower + r + lead + 2);
      // Four dot products at once.
      const Row p0 = lower[r] * y;
      const Row p1 = lower[r + 1] * y;
      const Row p2 = lower[r + 2] * y;
      const Row p3 = lower[r + 3] * y;
      const Row s01 =
          __builtin_shufflevector(p0, p1, 0, 5, 2, 7) + __builtin_shufflevector(p0, p1, 1, 4, 3, 6);
      const Row s23 =
          __builtin_shufflevector(p2, p3, 0, 5, 2, 7) + __builtin_shufflevector(p2, p3, 1, 4, 3, 6);
      const Row sums = __builtin_shufflevector(s01, s23, 0, 1, 6, 7) +
                       __builtin_shufflevector(s01, s23, 2, 3, 4, 5);
#pragma GCC unroll 4
      for (int k = 0; k < 4; ++k) x[slots[r + k]] += sums[k];
    }
  }
}

void backward_here(const Panels& panels, int first, int last, double* x) {
  const std::size_t* const starts = panels.tree.starts.data();
  const int* const slots = panels.tree.rows.data();
  const Row* const lower = reinterpret_cast<const Row*>(panels.lower);
  const Row* const upper = reinterpret_cast<const Row*>(panels.upper);
  for (int panel = last - 1; panel >= first; --panel) {
    const std::size_t top = starts[panel];
    Row even = lanes_of(x, panel) /
               Row{lower[top][0], lower[top + 1][1], lower[top + 2][2], lower[top + 3][3]};
    Row odd = {};
    // The most recently computed unknowns are read last, so that the sums need not wait for them.
    for (std::size_t r = starts[panel + 1] - 4; r > top; r -= 4) {
      __builtin_prefetch(upper + r - lead);
      __builtin_prefetch(upper + r - lead + 2);
      even += upper[r + 3] * x[slots[r + 3]] + upper[r + 2] * x[slots[r + 2]];
      odd += upper[r + 1] * x[slots[r + 1]] + upper[r] * x[slots[r]];
    }
    const Row y = even + odd;
    const Row* const own = upper + top;
    const double x2 = y[2] + own[3][2] * y[3];
    const double x1 = y[1] + own[3][1] * y[3] + own[2][1] * x2;
    lanes_of(x, panel) =
        Row{y[0] + own[3][0] * y[3] + own[2][0] * x2 + own[1][0] * x1, x1, x2, y[3]};
  }
}

}  // namespace skerry::solver::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry::solver::kernels {

HWY_EXPORT(gather_edge_rates_here);
HWY_EXPORT(eliminate_here);
HWY_EXPORT(forward_here);
HWY_EXPORT(backward_here);

void gather_edge_rates(const Panels& panels, int panel, const int* row_of) {
  HWY_DYNAMIC_DISPATCH(gather_edge_rates_here)(panels, panel, row_of);
}

void eliminate(const Panels& panels, int panel) {
  HWY_DYNAMIC_DISPATCH(eliminate_here)(panels, panel);
}

void forward(const Panels& panels, int first, int last, double* x) {
  HWY_DYNAMIC_DISPATCH(forward_here)(panels, first, last, x);
}

void backward(const Panels& panels, int first, int last, double* x) {
  HWY_DYNAMIC_DISPATCH(backward_here)(panels, first, last, x);
}

}  // namespace skerry::solver::kernels
#endif
