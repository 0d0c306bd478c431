// Runs a scenario to its end, and classifies the dynamics of the second half.
#pragma once

#include "analysis/regime.h"
#include "solver/evolution.h"

namespace skerry::analysis {

struct LongRun {
  solver::State state;  ///< at the end
  Series series;        ///< totals over the whole domain, in the second half
  double lyapunov = NAN;
  Regime regime;
};

/// Calls `observe` on the first state and after each step.
LongRun long_run(solver::Evolution& evolution, const std::function<void(solver::State&)>& observe);

}  // namespace skerry::analysis
