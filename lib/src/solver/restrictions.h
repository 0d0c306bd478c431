// Variants of a run, with something held constant or left out. These functions act on coefficients
// and impulses in general, so they cover every process. No other code switches a feature off.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// Returns the run in which `fields` neither change nor move, so that the caller can set them. Its
/// events keep their times and indices.
ModelInstance holding(ModelInstance run, const model::SpeciesList& fields);

/// Returns the run in which the lineage has no initial population, releases, shore inflow or
/// immigration. Its known catches are dropped too, since they were catches of those animals.
ModelInstance without_arrivals(ModelInstance run, const model::SpeciesList& lineage);

/// Returns the run as it acts on a very rare lineage: a Quota removes every animal in its zones.
ModelInstance while_rare(ModelInstance run, const model::SpeciesList& lineage);

/// Returns the run with rates, quotas, traps and fences as at `time`, and no releases or culls.
ModelInstance frozen_at(ModelInstance run, double time);

/// Returns the run with one extra animal of `species` released at each of `places` at `time`. The
/// places use global node numbers.
ModelInstance with_founders(ModelInstance run, std::size_t species,
                            std::span<const mesh::NodeWeights> places, double time);

}  // namespace skerry::solver
