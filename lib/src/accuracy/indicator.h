// Finds from a trial run where smaller cells would help most.
#pragma once

#include "mesh/size_limit.h"
#include "solver/problem.h"
#include "solver/totals.h"

namespace skerry::accuracy {

/// Cells of size h put an error of about ∫ h² H into a total, where H is the density's curvature
/// |Δu| divided by that total. This records H at each node. The mesh must be whole.
class ErrorIndicator {
 public:
  explicit ErrorIndicator(const solver::DiscreteProblem& problem);

  /// Call this after every step. `totals` is [species][zone], with the whole land last.
  void observe(const solver::State& state, const std::vector<std::vector<solver::Total>>& totals);

  /// For a given number of nodes, that error is least if h is proportional to H^(-1/4), or on a
  /// line to H^(-1/3). Returns those sizes where they are clearly below `cell`, so they at most
  /// double the nodes of a uniform mesh. `own_cell` is the typical cell of the mesh that was
  /// observed.
  [[nodiscard]] std::vector<mesh::SizeLimit> grading(double cell, double own_cell) const;

 private:
  std::shared_ptr<const solver::DiscreteSpace> discrete_space_;
  std::vector<int>
      zone_of_;  ///< [node] -1 on an open shore, where the flux would count as curvature
  std::vector<double> least_shares_;  ///< [species] of its peak, below which a total does not count
  std::vector<double> peaks_;
  double end_;
  std::vector<double> mean_;  ///< [node] of H over the run
  std::vector<double> largest_;
};

}  // namespace skerry::accuracy
