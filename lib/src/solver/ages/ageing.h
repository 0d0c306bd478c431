#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// Fertility, Mortality and the controls that depend on age, for all species with Ages.
std::unique_ptr<Stage> ageing(const DiscreteProblem& problem, const MapVariables& map_variables);

}  // namespace skerry::solver
