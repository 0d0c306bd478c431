// The error of splitting reaction from transport, which a fixed step does not control.
#pragma once

#include "solver/evolution.h"

namespace skerry::accuracy {

struct StepError {
  double error = 0;  ///< of some species' totals by zone, relative, once it has built up
  std::size_t species = 0;
  double time = 0;
  double step = 0;
};

/// Takes the next three steps on a copy of the state, and again in halves. Collective.
StepError try_half_steps(solver::Evolution& evolution, const solver::State& state);

}  // namespace skerry::accuracy
