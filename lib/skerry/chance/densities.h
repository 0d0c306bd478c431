#pragma once

#include <skerry/solver/evolution.h>

namespace skerry::chance {

/// The run in which these species neither change nor move, so that their fields can be set from
/// outside. It has the same events.
solver::Specification holding(solver::Specification run, const model::SpeciesList& held);

/// Whether, from this time on, the species that are not whole meet no event, control or season.
bool is_undisturbed(const solver::Evolution& evolution, double time);

}  // namespace skerry::chance
