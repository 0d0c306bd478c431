#pragma once

#include <skerry/solver/problem.h>
#include <skerry/solver/stepping/stage.h>

namespace skerry::solver {

/// The controls that take a fixed number of animals a year, in proportion to density.
std::unique_ptr<Stage> quotas(const Problem& problem);

}  // namespace skerry::solver
