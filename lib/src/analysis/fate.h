// The long-term outcome of a zone's well-mixed equations, from the scenario's initial state.
#pragma once

#include "analysis/local_model.h"

namespace skerry::analysis {

struct WellMixedFate {
  /// "equilibrium", "cycle", "quasi-periodic", "chaotic", "unbounded", "finite-time extinction" or
  /// "infinite-time extinction". The last two mean that every species that was present dies out. It
  /// is "unknown" if the equations could not be integrated for long enough.
  std::string kind;
  VectorXd state;  ///< the equilibrium, or else the last state
  double period = 0;
  /// Each species that dies out, with its time of extinction: infinity if it only tends to 0.
  std::vector<std::pair<int, double>> extinctions = {};
};

/// `config` and `system` must have no controls. Releases are spread over the domain's `area`.
WellMixedFate well_mixed_fate(const scenario::RunConfig& config,
                              const solver::EquationSystem& system, std::size_t zone,
                              const Site& site, const LocalModel& model, const VectorXd& start,
                              double area);

}  // namespace skerry::analysis
