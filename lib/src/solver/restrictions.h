// Runs that are derived from a scenario's run, with something held still or left out. They act on
// the general forms, so they hold for every process. No other code switches a feature off.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// The run in which these fields neither change nor move, so that they can be set from outside.
/// Its events have the same times and numbers.
ModelInstance holding(ModelInstance run, const model::SpeciesList& fields);

/// The run in which no animal of the lineage comes from outside: none is there at the start, and
/// none is released, lands or immigrates. Known catches are of such animals, and go too.
ModelInstance without_arrivals(ModelInstance run, const model::SpeciesList& lineage);

/// The run as it acts on a vanishingly rare lineage: a Quota takes every animal in its zones.
ModelInstance while_rare(ModelInstance run, const model::SpeciesList& lineage);

/// The run in which all rates, traps and fences stay as they are at `time`, and no impulse comes.
ModelInstance frozen_at(ModelInstance run, double time);

/// The run with one more animal of a species released on each of `places`, at `time`. The places
/// are by node of the whole mesh.
ModelInstance with_founders(ModelInstance run, std::size_t species,
                            std::span<const mesh::NodeWeights> places, double time);

}  // namespace skerry::solver
