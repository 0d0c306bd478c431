// What a time step is made of. This is the one place in the solver that asks for the Scheme.
#pragma once

#include "solver/problem.h"
#include "solver/recording.h"
#include "solver/stepping/stage.h"
#include "solver/transport/transport.h"

namespace skerry::solver {

struct Stages {
  /// Of order 2, the step is Strang's: half a step of each in turn, a whole one of the last, and
  /// half a step of each on the way back. Of order 1, it is a whole step of each, the last first.
  std::vector<std::unique_ptr<Stage>> list;
  int order;
  std::vector<StageKind> kinds = {};  ///< of each in the list
};

Stages stages_of(const DiscreteProblem& problem, const MapVariables& map_variables);

TransportMethod transport_method(const scenario::Time& time);

}  // namespace skerry::solver
