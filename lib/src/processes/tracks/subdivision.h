// Divides the land of each node by the cover that the controls' swaths give it.
#pragma once

#include "scenario/run_config.h"
#include "setup/domain/zoned_mesh.h"
#include "solver/campaign/subcells.h"

namespace skerry::processes {

/// Refuses tracks whose swath covers none of their control's zones.
solver::Subcells subcells_of(const scenario::RunConfig& config, const setup::ZonedMesh& zoned);

[[noreturn]] void refuse_tracks_at_sea(const scenario::Tracks& tracks);

}  // namespace skerry::processes
