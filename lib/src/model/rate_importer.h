// Infers transitions for a model that is written as net rates.
#pragma once

#include "model/transitions.h"

namespace skerry::model {

/// In a transition's rate, the density of the actor's species excludes the actor. This variable is
/// the density including it, which is the divisor that makes a fixed loss a per-capita rate.
Expression density_with_actor(formula::Graph& graph);

/// `amount` divided by the density of a species, without the 0/0 where that is absent.
Expression per_capita(Expression amount, Expression density);

/// Turns each gain that has a parent or a donor into a transition, and the rest of each rate into a
/// net rate and an immigration. `deaths` holds the known per-capita death rates. A loss that they
/// explain is not a change of stage, so the gain that matches it is read as a birth.
std::vector<ZoneTransition> import_rates(std::span<const Expression> rates,
                                         std::span<const Gain> gains,
                                         std::span<const Expression> densities,
                                         const std::map<std::size_t, Expression>& deaths);

}  // namespace skerry::model
