// A scenario that one process has compiled and checked, stored so that each rank of a run reads
// only its own part of the mesh.
//
// The file holds the line 'SKERRY-PREPARED VERSION', the pieces of the mesh, a head with their
// offsets, and the head's own offset in 8 bytes. The head and each piece have a checksum.
#pragma once

#include "setup/compiled_scenario.h"
#include "support/diagnostics.h"

namespace skerry::setup {

/// `compiled` must hold the whole mesh. `notes` are the diagnostics from compiling it.
void store_prepared(const CompiledScenario& compiled, const Diagnostics& notes,
                    const fs::path& directory);

/// Loads the scenario, and passes the stored notes to `notify`. Returns nothing if the directory
/// has no such file, or if the file cannot be used, in which case `notify` is told why. Collective.
std::optional<CompiledScenario> load_prepared(const scenario::Scenario& scenario,
                                              const fs::path& directory, bool allows_other_build,
                                              const Notify& notify, const Communicator& ranks);

}  // namespace skerry::setup
