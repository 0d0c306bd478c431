// The stages that make up a time step, as chosen by the scenario's Scheme.
#pragma once

#include "solver/problem.h"
#include "solver/recording.h"
#include "solver/stepping/stage.h"
#include "solver/transport/transport.h"

namespace skerry::solver {

struct Stages {
  /// Order 2 is Strang splitting: half steps in list order, a full step of the last stage, then
  /// half steps in reverse order. Order 1 is Lie splitting: a full step of each, in reverse order.
  std::vector<std::unique_ptr<Stage>> list;
  int order;
  std::vector<StageKind> kinds = {};  ///< of each in the list
};

Stages stages_of(const DiscreteProblem& problem, const MapVariables& map_variables);

}  // namespace skerry::solver
