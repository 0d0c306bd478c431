#pragma once

#include "solver/evolution.h"

namespace skerry::stochastic {

/// The run in which these species neither change nor move, so that their fields can be set from
/// outside. It has the same events.
solver::ModelInstance holding(solver::ModelInstance run, const model::SpeciesList& held);

/// Whether, from this time on, the species that are not whole meet no event, control or season.
bool is_undisturbed(const solver::Evolution& evolution, double time);

}  // namespace skerry::stochastic
