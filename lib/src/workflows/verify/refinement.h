// One scenario, run as it is given and with finer steps and cells.
#pragma once

#include "setup/compiled_scenario.h"
#include "workflows/verify/headlines.h"

namespace skerry::workflows {

struct Refinement {
  using Run = std::vector<Headlines::Entry>;

  /// As given, and with each step halved once and perhaps twice.
  std::vector<Run> by_step;
  /// With the steps halved once: the cells as given, halved once and perhaps twice. Empty on a
  /// point.
  std::vector<Run> by_cell;
  double cell = 0;  ///< as given
  double step = 0;  ///< the longest that was taken
};

/// The domain after so many halvings of its cells; `coarser` has had one fewer. A coastline is
/// meshed anew, since its outline follows the cell size too. Fewer than none make larger cells,
/// though not of a mesh from a file.
mesh::Mesh halved_domain(const scenario::Domain& domain, const mesh::Mesh& coarser, int halvings);

/// Tells `notify` the warnings of the run as given. `progress` gets the share of the work done.
Refinement refine(const setup::CompiledScenario& compiled, const Notify& notify,
                  const std::function<void(double)>& progress);

}  // namespace skerry::workflows
