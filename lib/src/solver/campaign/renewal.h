// Births and changes of stage, as they alter the traits of a density.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

/// Returns a stage that applies `reaction`, and then updates State::shares. The newborn have the
/// traits of their methods' distributions, and an animal that changes its stage keeps its own.
std::unique_ptr<Stage> with_renewal(std::unique_ptr<Stage> reaction, const DiscreteProblem& problem,
                                    const MapVariables& map_variables);

}  // namespace skerry::solver
