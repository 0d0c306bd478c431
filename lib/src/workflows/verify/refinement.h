// A convergence study: runs one scenario as given, and again with finer steps and cells.
#pragma once

#include "setup/compiled_scenario.h"
#include "workflows/verify/headlines.h"

namespace skerry::workflows {

struct Refinement {
  using Run = std::vector<Headlines::Entry>;

  /// The run as given, and then with each step halved once and perhaps twice.
  std::vector<Run> by_step;
  /// Runs with the cells as given, halved once and perhaps twice; all have the steps halved once.
  /// Empty on a point.
  std::vector<Run> by_cell;
  double cell = 0;  ///< the cell size as given
  double step = 0;  ///< the longest step of the run as given
};

/// Returns the mesh with the cell size halved `halvings` times; `coarser` has had one halving
/// fewer. A coastline is meshed anew, since its outline depends on the cell size too. A negative
/// `halvings` makes the cells larger, except for a mesh from a file.
mesh::Mesh halved_domain(const scenario::Domain& domain, const mesh::Mesh& coarser, int halvings);

/// The scenario, set up in silence on another mesh of its domain.
std::shared_ptr<const setup::CompiledScenario> on_other_mesh(const scenario::Scenario& scenario,
                                                             mesh::Mesh domain);

/// Makes the runs. `notify` gets the warnings of the run as given, and `progress` the fraction of
/// the work that is done.
Refinement refine(const setup::CompiledScenario& compiled, const Notify& notify,
                  const std::function<void(double)>& progress);

}  // namespace skerry::workflows
