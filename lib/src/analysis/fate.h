// Where a zone's well-mixed equations lead from the scenario's start.
#pragma once

#include "analysis/local_model.h"

namespace skerry::analysis {

struct WellMixedFate {
  /// "equilibrium", "cycle", "quasi-periodic", "chaotic", "unbounded", "finite-time extinction" or
  /// "infinite-time extinction". The last two are of all the species that were there. It is
  /// "unknown" if the equations could not be followed for long enough.
  std::string kind;
  VectorXd state;  ///< the equilibrium, or else the last state
  double period = 0;
  /// Each species that was there and is lost, with the time; infinity if it only fades.
  std::vector<std::pair<int, double>> extinctions = {};
};

/// `protocol` and `system` have no controls. Releases are spread over `area`, that of the domain.
WellMixedFate well_mixed_fate(const scenario::RunConfig& config,
                              const solver::EquationSystem& system, std::size_t zone,
                              const Site& site, const LocalModel& model, const VectorXd& start,
                              double area);

}  // namespace skerry::analysis
