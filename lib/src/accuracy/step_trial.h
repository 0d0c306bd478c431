// Estimates the error of splitting reaction from transport, which a fixed step does not control.
#pragma once

#include "solver/evolution.h"

namespace skerry::accuracy {

struct StepError {
  double error = 0;  ///< the accumulated relative error in the zone totals of `species`
  std::size_t species = 0;
  double time = 0;
  double step = 0;
};

/// Takes the next three steps on a copy of the state, and repeats them in half steps. Returns the
/// error of the species for which the two differ most. Collective.
StepError try_half_steps(solver::Evolution& evolution, const solver::State& state);

}  // namespace skerry::accuracy
