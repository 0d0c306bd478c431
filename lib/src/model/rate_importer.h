// Reads transitions from a model that is written as net rates.
#pragma once

#include "model/transitions.h"

namespace skerry::model {

/// In a transition's rate, the actor's species stands for the other animals of its kind. This
/// variable is their density with the actor itself, among which a fixed number of losses is shared.
Expression density_with_actor(formula::Graph& graph);

/// `amount` divided by the density of a species, without the 0/0 where that is absent.
Expression per_capita(Expression amount, Expression density);

/// Each of the `gains` that has a parent or a donor becomes a transition. What is left of each rate
/// becomes a net rate and an immigration. `deaths` are the natural death rates, where they are
/// known: a loss that they account for is not read as a change of stage.
std::vector<ZoneTransition> import_rates(std::span<const Expression> rates,
                                         std::span<const Gain> gains,
                                         std::span<const Expression> densities,
                                         const std::map<std::size_t, Expression>& deaths);

}  // namespace skerry::model
