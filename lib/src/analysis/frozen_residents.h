// With jumps or ages, a rare invader's operator is no sparse matrix. Its eigenvalue is then found
// as with seasons (floquet.h), from a run in which all else stands still.
#pragma once

#include "analysis/invader.h"

namespace skerry::analysis {

struct Pace {
  double period;  ///< long enough for the fastest-growing shape to stand out
  double step;    ///< short enough for its rate
};

Pace pace_for(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables,
              const solver::State& residents, const Invader& invader);

}  // namespace skerry::analysis
