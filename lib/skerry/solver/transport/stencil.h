// Which nodes exchange animals with which.
#pragma once

#include <skerry/fem/discretisation.h>
#include <skerry/solver/state.h>
#include <skerry/solver/transport/pass_kernel.h>

namespace skerry::solver {

/// Animals for each unit of time and of density at the node that they leave. Way 2e runs along
/// edge e from its first node to its second, and way 2e + 1 back.
struct Flows {
  std::vector<double> values;  ///< [edge] if symmetric, else [way]
  bool symmetric = true;
  std::vector<double> to_sea = {};  ///< [owned node], over the shore; empty if there is none

  [[nodiscard]] double operator[](int way) const { return values[symmetric ? way / 2 : way]; }
};

/// Animals a unit of time that land at an owned node. It is a straight line through one step.
struct Inflow {
  int node;
  double mean;
  double slope;

  /// At a time since the start of the step. A method may ask up to `horizon`, beyond the step's
  /// end; the line is kept level enough not to go negative by then, which leaves its mean as it is.
  [[nodiscard]] double at(double since, double step, double horizon) const {
    return std::max(0.0, mean + std::clamp(slope, -mean / (horizon - step / 2), mean / (step / 2)) *
                                    (since - step / 2));
  }
};

inline int reverse(int way) { return way % 2 == 0 ? way + 1 : way - 1; }

/// The neighbours of the owned nodes, in the slices that kernels::pass reads.
class Stencil {
 public:
  explicit Stencil(const fem::Discretisation& discretisation);

  /// Calls action(neighbour, way from it to `node`), in an order that is the same on any rank.
  template <class Action>
  void for_neighbours(int node, Action action) const {
    const std::size_t slice = node / kernels::slice_size;
    for (std::size_t k = starts[slice] + node % kernels::slice_size;
         k < starts[slice + 1] && ways[k] >= 0; k += kernels::slice_size) {
      action(columns[k], ways[k]);
    }
  }

  [[nodiscard]] std::size_t slices() const { return starts.size() - 1; }

  const fem::Discretisation& space;
  std::vector<std::size_t> starts;
  std::vector<std::int32_t> columns;
  std::vector<std::int32_t> ways;  ///< -1 for padding
};

struct Parts {
  std::vector<int> of_node;  ///< [owned node]; -1 for one that is joined to no other
  std::size_t count = 0;     ///< on all ranks together
};

/// The sets of nodes that are linked by flows, without passing a sink. Collective.
Parts connected_parts(const fem::Discretisation& space, const Flows& flows, const Field& open);

}  // namespace skerry::solver
