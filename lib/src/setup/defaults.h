// The defaults that can be chosen only once the mesh and the equations are known.
#pragma once

#include "setup/domain/zoned_mesh.h"
#include "solver/problem.h"

namespace skerry::setup {

/// Gives each release with an automatic Radius its radius. `formulas` still have their parameters,
/// so the result is the same for all values of those. `area` is that of all the land.
void choose_radii(scenario::RunConfig& config, const solver::Formulas& formulas, double area,
                  int dimension, const Notify& notify);

/// Makes the equations of a run, for a protocol that may differ from the run's in its Ages.
using SystemFor = std::function<solver::EquationSystem(const scenario::RunConfig&)>;

/// Narrows each automatic Class width until the totals no longer depend on it. The trials are of
/// some places of each zone, with no movement between them. Refuses ages that would need too many
/// classes. `run.system` is left as it is.
std::vector<double> choose_class_widths(const solver::ModelInstance& run,
                                        const SystemFor& system_for, const ZonedMesh& zoned,
                                        const Notify& notify);

}  // namespace skerry::setup
