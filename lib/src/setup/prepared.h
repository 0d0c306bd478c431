// A set-up that one process has made and checked, stored so that each rank of a run reads only its
// own part of the mesh.
//
// The file is a line 'SKERRY-PREPARED VERSION', the mesh's pieces, a head that says where they
// start, and the head's own start in 8 bytes. The head and each piece carry a checksum.
#pragma once

#include "setup/compiled_scenario.h"
#include "support/diagnostics.h"

namespace skerry::setup {

/// `setup` is that of one process, and `notes` are what it had to say.
void store_prepared(const CompiledScenario& compiled, const Diagnostics& notes,
                    const fs::path& directory);

/// Repeats those notes. Empty if the directory has no such file, or one that does not serve, which
/// is said. Collective.
std::optional<CompiledScenario> load_prepared(const scenario::Scenario& scenario,
                                              const fs::path& directory, bool allows_other_build,
                                              const Notify& notify, const Communicator& ranks);

}  // namespace skerry::setup
