// The state of an individual-based simulation.
#pragma once

#include "solver/state.h"
#include "stochastic/population.h"
#include "support/random.h"

namespace skerry::stochastic {

/// All that the future of one replicate depends on. A copy has the same future, unless it is given
/// another `random_key`.
struct SimulatorState {
  RandomKey random_key;
  solver::State state;  ///< the time and the densities; the fields of individuals mean nothing
  Population population;
  std::vector<double> peaks = {};  ///< [species] the largest norm of a density so far
  /// The events that an animal expects in a unit of time. It is unknown after rates have jumped.
  std::optional<double> pace = {};
  double least_pace = 0;    ///< the same for an animal that arrives on empty land
  double wanted_step = 0;   ///< 0 unless steps are automatic
  bool is_at_rest = false;  ///< no individual is left, and the densities no longer change
};

/// The state as bytes, which a machine of the same kind can read back.
std::string store(const SimulatorState& current);

/// Throws InputError if the bytes are not those of a state.
SimulatorState restore(std::string_view bytes, const scenario::RunConfig& config);

}  // namespace skerry::stochastic
