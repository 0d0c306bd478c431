#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// Returns the stage for the controls that remove a fixed number a year, in proportion to density.
std::unique_ptr<Stage> quotas(const DiscreteProblem& problem);

}  // namespace skerry::solver
