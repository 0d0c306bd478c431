#pragma once

#include <skerry/study/setup.h>

namespace skerry::study {

/// The step of the replicates: their own Step, or else the scenario's. Where a run is long, that is
/// doubled for as long as the run of densities stays the same to half a per cent, and a note says
/// so.
std::optional<double> replicates_step(const Setup& setup, const Notify& notify);

}  // namespace skerry::study
