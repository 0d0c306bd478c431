// The nodal values with which a field starts. They hold the true total of the initial density.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

struct InitialField {
  Field values;
  bool is_nodal;  ///< whether each value is simply that of the formula at its node
  /// The densities that nodes have gained from their neighbours on the border of lethal land.
  mesh::NodeWeights rim = {};
};

/// Collective.
InitialField initial_field(const DiscreteProblem& problem, std::size_t field,
                           const MapVariables& map_variables);

/// The fields of a state at the time 0 without their rims, and so as the scenario gives them. It is
/// for maps: a rim keeps a colony's total, but stands for animals that are nearer to the border.
std::vector<Field> without_rims(const DiscreteProblem& problem, std::vector<Field> fields);

}  // namespace skerry::solver
