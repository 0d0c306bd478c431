// The implicit part of a transport step, on some or all of the nodes.
#pragma once

#include "solver/elimination/dissection.h"
#include "solver/transport/stencil.h"

#include <optional>

namespace skerry::solver {

/// The nodes that are treated implicitly. An edge between two ranks belongs to the lower rank,
/// which therefore has some ghosts among its unknowns. Collective.
struct ImplicitNodes {
  /// `chosen` is non-zero at the implicit nodes, ghosts included.
  ImplicitNodes(const Stencil& stencil, const Field& chosen);

  static constexpr int not_chosen = -1;
  static constexpr int elsewhere = -2;  ///< an implicit ghost whose edges belong to another rank

  std::vector<int> nodes;  ///< [unknown]: the owned ones in order, then ghosts
  std::size_t owned = 0;
  std::vector<int> index;    ///< [node] its unknown, or not_chosen, or elsewhere
  std::vector<Link> border;  ///< the pairs of an owned unknown and an adjacent implicit ghost node
  std::optional<Dissection> dissection;
};

/// Solves, at each implicit node i,
///
///   (M_i / theta_i) z_i + step (outflow_i z_i - Σ_j rate_ji z_j) = M_i b_i,
///
/// where j runs over the other implicit nodes. At a sink, z = 0. Every method is collective.
class ImplicitSolver {
 public:
  /// `theta` has a value for each owned unknown. If it is empty, every theta is 1.
  ImplicitSolver(const Stencil& stencil, std::shared_ptr<const ImplicitNodes> nodes,
                 const EdgeRates& edge_rates, const Field& open, double step,
                 std::vector<double> theta = {});

  /// Returns whether the sinks among the implicit nodes have changed, and if so refactorises.
  bool update(const Field& open);

  /// Writes z at the implicit nodes, and nothing else. The two fields may be the same.
  void solve(const Field& b, Field& z);

 private:
  [[nodiscard]] Factors::Column columns(const Field& open) const;

  const Stencil& stencil_;
  std::shared_ptr<const ImplicitNodes> nodes_;
  const EdgeRates& edge_rates_;
  double step_;
  std::vector<double> theta_;
  std::vector<double> weights_;      ///< [owned unknown] M_i, or 0 at a sink
  std::vector<double> open_beside_;  ///< [border] the ghost's value of `open`, as last seen
  std::vector<double> work_;
  SharedFactors factors_;
};

}  // namespace skerry::solver
