// The nodal values with which a field starts. They hold the true total of the initial density.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

struct InitialField {
  Field values;
  bool is_nodal;  ///< whether each value is simply that of the formula at its node
};

/// Collective.
InitialField initial_field(const DiscreteProblem& problem, std::size_t field,
                           const MapVariables& map_variables);

}  // namespace skerry::solver
