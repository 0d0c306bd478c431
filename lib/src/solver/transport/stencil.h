// The graph of the transport operator: its edge rates, its sparse layout and its components.
#pragma once

#include "fem/discretisation.h"
#include "solver/state.h"
#include "solver/transport/substep_kernel.h"

namespace skerry::solver {

/// The off-diagonal entries of the generator before division by the mass: animals per unit of time
/// and of density at the node that they leave. Arc 2e runs along edge e from its first node to its
/// second, and arc 2e + 1 runs back.
struct EdgeRates {
  std::vector<double> values;  ///< [edge] if symmetric, else [arc]
  bool symmetric = true;
  std::vector<double> to_sea = {};  ///< [owned node] rate of loss over the shore; may be empty

  [[nodiscard]] double operator[](int arc) const { return values[symmetric ? arc / 2 : arc]; }
};

/// The rates of the transposed operator, for a signed Transport. Each arc is reversed, and `to_sea`
/// makes up the difference, so that each node keeps its own total outflow. One rank holds the mesh.
EdgeRates transposed(EdgeRates edge_rates, const fem::Discretisation& space);

/// The animals per unit of time that arrive at an owned node, as a linear function over one step.
struct Inflow {
  int node;
  double mean;
  double derivative;

  /// Returns the inflow at the time `since` after the start of the step. A method may ask for times
  /// up to `horizon`, beyond the step's end. The derivative is limited so that the inflow stays
  /// non-negative until then, which leaves its mean over the step unchanged.
  [[nodiscard]] double at(double since, double step, double horizon) const {
    return std::max(0.0,
                    mean + std::clamp(derivative, -mean / (horizon - step / 2), mean / (step / 2)) *
                               (since - step / 2));
  }
};

inline int reverse(int arc) { return arc % 2 == 0 ? arc + 1 : arc - 1; }

/// The neighbours of the owned nodes, in the sliced ELLPACK layout that kernels::substep reads.
class Stencil {
 public:
  explicit Stencil(const fem::Discretisation& discretisation);

  /// Calls action(neighbour, arc from it to `node`), in an order that is the same on any rank.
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
  std::vector<int> of_node;  ///< [owned node] its component; -1 for an isolated node
  std::size_t count = 0;     ///< on all ranks together
};

/// Returns the connected components of the edges that have a non-zero rate and no sink. Collective.
Parts connected_parts(const fem::Discretisation& space, const EdgeRates& edge_rates,
                      const Field& open);

}  // namespace skerry::solver
