// Refines the cells for figures other than those of a run, such as an eigenvalue or a fit's
// estimates.
#pragma once

#include "accuracy/figures.h"
#include "workflows/resolution/resolution.h"

namespace skerry::workflows {

/// Returns the figures on one mesh. It may throw std::runtime_error for a mesh that is too coarse.
using Measure = std::function<accuracy::Figures(const SharedScenario&)>;

struct Refined {
  SharedScenario compiled;
  accuracy::Errors errors;  ///< empty if no other mesh could be tried
};

/// Returns the coarsest mesh, of `start` and those with its cells halved, on which each figure is
/// within Accuracy/Error; or else the last with at most `most_nodes`. If the scenario gives its
/// cells, returns `start` with its errors. With `may_coarsen`, cells twice as large are taken if
/// they are within half that error.
Refined refined_for(const Measure& measure, const SharedScenario& start, double most_nodes,
                    bool may_coarsen = false);

/// The scenario on the mesh from which fits and plans begin, if its cells are automatic.
SharedScenario on_graded_start(const scenario::Scenario& scenario, setup::MeshCache& meshes);

}  // namespace skerry::workflows
