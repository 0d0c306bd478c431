// What a scenario says, before any run, about the cells that it needs.
#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// The area of the land, or the length of an interval. It needs no mesh.
double measure_of_land(const scenario::Domain& domain);

/// Whether a zone's Where, a fence's line or a condition in a control's Rate may run through the
/// cells.
bool has_outlines(const scenario::Scenario& scenario);

/// The smallest Coast size or Zone size, or infinity if there is none.
double smallest_local_size(const scenario::Domain& domain);

/// The shortest Scale of a jump on a coast, or infinity if there is none. Larger cells simplify the
/// straits too much, and all meshes then colonise the same wrong islands.
double shortest_jump(const scenario::RunConfig& config);

/// The smallest home range of individuals, or infinity if there is none.
double smallest_home_range(const scenario::RunConfig& config);

/// The cell sizes at which traps and releases begin to be resolved. On much larger cells their
/// effects are spread evenly, and all meshes give the same wrong answer.
std::vector<mesh::SizeLimit> sizes_at_traps_and_releases(const setup::CompiledScenario& compiled);

/// The cell sizes that keep open the gaps at the ends of fences, and resolve the flow through them,
/// in a mesh whose usual cells have the size `cell`.
std::vector<mesh::SizeLimit> sizes_at_gaps(const setup::CompiledScenario& compiled, double cell);

}  // namespace skerry::workflows
