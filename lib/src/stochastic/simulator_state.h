#pragma once

#include "solver/problem.h"
#include "solver/state.h"
#include "stochastic/population.h"
#include "support/random.h"

namespace skerry::stochastic {

/// Everything that determines the future of one replicate. A copy has the same future, unless it is
/// given another `random_key`.
struct SimulatorState {
  RandomKey random_key;
  solver::State state;  ///< the time and the densities; meaningless for species of individuals
  Population population;
  std::vector<double> peaks = {};  ///< [species] the largest norm of a density so far
  /// The per-capita event rate, which sets the substep. Unset after a discontinuity in the rates.
  std::optional<double> event_rate = {};
  double least_event_rate = 0;  ///< the same for an animal that arrives on empty land
  double wanted_step = 0;       ///< 0 unless steps are automatic
  bool is_at_rest = false;      ///< no individual is left, and the densities no longer change
};

/// Serialises the state. The bytes can be read back on a machine of the same architecture.
std::string store(const SimulatorState& current);

/// Throws InputError if the bytes are damaged, or have other numbers of nodes, species or traps.
SimulatorState restore(std::string_view bytes, const solver::DiscreteProblem& problem);

}  // namespace skerry::stochastic
