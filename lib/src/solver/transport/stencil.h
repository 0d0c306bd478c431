// Which nodes exchange animals with which.
#pragma once

#include "fem/discretisation.h"
#include "solver/state.h"
#include "solver/transport/substep_kernel.h"

namespace skerry::solver {

/// Animals for each unit of time and of density at the node that they leave. Way 2e runs along
/// edge e from its first node to its second, and way 2e + 1 back.
struct EdgeRates {
  std::vector<double> values;  ///< [edge] if symmetric, else [way]
  bool symmetric = true;
  std::vector<double> to_sea = {};  ///< [owned node], over the shore; empty if there is none

  [[nodiscard]] double operator[](int arc) const { return values[symmetric ? arc / 2 : arc]; }
};

/// Animals a unit of time that land at an owned node. It is a straight line through one step.
struct Inflow {
  int node;
  double mean;
  double derivative;

  /// At a time since the start of the step. A method may ask up to `horizon`, beyond the step's
  /// end; the line is kept level enough not to go negative by then, which leaves its mean as it is.
  [[nodiscard]] double at(double since, double step, double horizon) const {
    return std::max(0.0,
                    mean + std::clamp(derivative, -mean / (horizon - step / 2), mean / (step / 2)) *
                               (since - step / 2));
  }
};

inline int reverse(int arc) { return arc % 2 == 0 ? arc + 1 : arc - 1; }

/// The neighbours of the owned nodes, in the slices that kernels::pass reads.
class Stencil {
 public:
  explicit Stencil(const fem::Discretisation& discretisation);

  /// Calls action(neighbour, way from it to `node`), in an order that is the same on any rank.
  template <class Action>
  void for_neighbours(int node, Action action) const {
    const std::size_t slice = node / kernels::slice_size;
    for (std::size_t k = starts[slice] + node % kernels::slice_size;
         k < starts[slice + 1] && arcs[k] >= 0; k += kernels::slice_size) {
      action(columns[k], arcs[k]);
    }
  }

  [[nodiscard]] std::size_t slices() const { return starts.size() - 1; }

  const fem::Discretisation& space;
  std::vector<std::size_t> starts;
  std::vector<std::int32_t> columns;
  std::vector<std::int32_t> arcs;  ///< -1 for padding
};

struct Parts {
  std::vector<int> of_node;  ///< [owned node]; -1 for one that is joined to no other
  std::size_t count = 0;     ///< on all ranks together
};

/// The sets of nodes that are linked by flows, without passing a sink. Collective.
Parts connected_parts(const fem::Discretisation& space, const EdgeRates& edge_rates,
                      const Field& open);

}  // namespace skerry::solver
