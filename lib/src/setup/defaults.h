// The defaults that can be chosen only once the mesh and the equations are known.
#pragma once

#include "setup/domain/zoned_mesh.h"
#include "solver/problem.h"

namespace skerry::setup {

/// Chooses the radius of each release whose Radius is automatic. The parameters in `formulas` are
/// still variables, so the choice holds for all their values. `area` is the total area of land.
void choose_radii(scenario::RunConfig& config, const solver::Formulas& formulas, double area,
                  int dimension, const Notify& notify);

/// Makes the equations for a run configuration, which may differ from the run's own in its Ages.
using SystemFor = std::function<solver::EquationSystem(const scenario::RunConfig&)>;

/// Narrows each automatic Class width until the totals converge, and returns all widths. The trial
/// runs use a few nodes of each zone, with no movement. Throws InputError if too many classes would
/// be needed.
std::vector<double> choose_class_widths(const solver::ModelInstance& run,
                                        const SystemFor& system_for, const ZonedMesh& zoned,
                                        const Notify& notify);

}  // namespace skerry::setup
