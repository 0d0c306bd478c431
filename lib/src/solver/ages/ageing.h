// The births and deaths of age-structured species, as a stage of the splitting.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// Returns the stage that applies Fertility, Mortality and age-dependent controls to all Ages.
std::unique_ptr<Stage> ageing(const DiscreteProblem& problem, const MapVariables& map_variables);

}  // namespace skerry::solver
