#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// The controls that take a fixed number of animals a year, in proportion to density.
std::unique_ptr<Stage> quotas(const DiscreteProblem& problem);

}  // namespace skerry::solver
