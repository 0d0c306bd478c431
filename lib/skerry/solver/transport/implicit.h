// The implicit part of a transport step, on some or all of the nodes:
//
//   (M_i / theta_i) z_i + step (outflow_i z_i - Σ_j flow_ji z_j) = M_i b_i,
//
// where j runs over the other implicit nodes. At a sink, z = 0.
#pragma once

#include <skerry/fem/distributed_system.h>
#include <skerry/solver/transport/elimination.h>
#include <skerry/solver/transport/stencil.h>

#include <optional>

namespace skerry::solver {

/// The nodes that are treated implicitly. Clusters of them within one rank are solved there; those
/// that cross between ranks go to PETSc. Collective.
struct ImplicitNodes {
  /// `chosen` is not 0 at those nodes, ghosts included.
  ImplicitNodes(const Stencil& stencil, const Field& chosen);

  std::vector<int> local;     ///< in the order of elimination
  std::vector<int> spanning;  ///< in the order of PETSc's rows
  bool any_spanning = false;  ///< on any rank
  std::vector<int> index;     ///< [node] its place in `local`, or PETSc's row; -1 if not chosen
  std::optional<EliminationTree> tree;
};

class ImplicitSolver {
 public:
  /// `theta` has a value for each of nodes.local and then of nodes.spanning, or is empty for all 1.
  ImplicitSolver(const Stencil& stencil, std::shared_ptr<const ImplicitNodes> nodes,
                 const Flows& flows, const Field& open, double step,
                 std::vector<double> theta = {});

  /// Factorises again if the sinks among the implicit nodes have changed. Returns whether it did.
  bool update(const Field& open);

  /// Writes z at the implicit nodes, and nothing else. The two fields may be the same.
  void solve(const Field& b, Field& z);

 private:
  [[nodiscard]] int node(std::size_t k) const;
  [[nodiscard]] double excess(std::size_t k, const Field& open) const;
  void factorise(const Field& open);

  const Stencil& stencil_;
  std::shared_ptr<const ImplicitNodes> nodes_;
  const Flows& flows_;
  double step_;
  std::vector<double> theta_;
  std::vector<double> weights_;  ///< M_i, or 0 at a sink
  std::vector<double> work_;
  std::optional<Factors> factors_;
  std::optional<fem::DistributedSystem> distributed_;
};

}  // namespace skerry::solver
