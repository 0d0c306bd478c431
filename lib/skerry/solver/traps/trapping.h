#pragma once

#include <skerry/solver/problem.h>
#include <skerry/solver/stepping/stage.h>

namespace skerry::solver {

/// All controls with Sites. The traps that reach a node compete for its animals.
std::unique_ptr<Stage> trapping(const Problem& problem);

}  // namespace skerry::solver
