// Where drift outruns diffusion within a cell, the flux that keeps densities positive spreads the
// animals more than their diffusivity does.
#pragma once

#include "solver/transport/conductance.h"

#include <list>

namespace skerry::accuracy {

/// Of one Movement, as integrals over time: the diffusivity, and what the cells add to it.
using Smearing = std::array<double, 2>;

class DriftCheck {
 public:
  DriftCheck(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables);

  /// Adds what the state shows, as if it had held for `duration`. Collective.
  void look(solver::State& state, double duration, std::vector<Smearing>& records);

  /// `duration` is that of all the looks.
  [[nodiscard]] std::vector<std::string> warnings(const std::vector<Smearing>& records,
                                                  double duration) const;

 private:
  const solver::DiscreteProblem& problem_;
  std::list<std::pair<std::size_t, solver::Conductance>>
      drifting_;  ///< with the place of its Movement
};

}  // namespace skerry::accuracy
