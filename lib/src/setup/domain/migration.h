// The migration of checkpoints that hold no mesh, as those of the first two releases do not.
#pragma once

#include "output/checkpoint.h"
#include "setup/domain/zoned_mesh.h"

namespace skerry::setup {

/// Makes the run's mesh again, by the rules of the release that began it. The resumed run then
/// stores it.
ZonedMesh remade_mesh(const scenario::Scenario& scenario, output::MeshRules rules,
                      const Notify& notify);

}  // namespace skerry::setup
