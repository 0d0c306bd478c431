// Checks for numerical diffusion. Where drift dominates diffusion across a cell, the flux that
// keeps densities positive spreads the animals more than their diffusivity does.
#pragma once

#include "solver/transport/conductance.h"

#include <list>
#include "support/diagnostics.h"

namespace skerry::accuracy {

/// The time integrals of one Movement's true diffusivity and of its numerical diffusivity.
using DiffusivityIntegrals = std::array<double, 2>;

class DriftCheck {
 public:
  DriftCheck(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables);

  /// Adds `duration` × the current diffusivities to the record of each Movement. Collective.
  void look(solver::State& state, double duration, std::vector<DiffusivityIntegrals>& records);

  /// `duration` is the sum of the durations that were passed to look().
  [[nodiscard]] Diagnostics warnings(const std::vector<DiffusivityIntegrals>& records,
                                     double duration) const;

 private:
  const solver::DiscreteProblem& problem_;
  /// The index of each Movement with drift or taxis, and a Conductance for each of its age bands.
  std::list<std::pair<std::size_t, solver::Conductance>> drifting_;
};

}  // namespace skerry::accuracy
