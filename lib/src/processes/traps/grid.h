// Lays out devices at a Spacing, on a square grid or along tracks.
#pragma once

#include "setup/placement/layout.h"

namespace skerry::processes {

/// Replaces the one device of each control and survey that has a Spacing by all of them. A grid's
/// points are at odd multiples of half the spacing, so they do not depend on the mesh.
void lay_out_devices(setup::LayoutRequest& request);

}  // namespace skerry::processes
