// Where searches begin.
#pragma once

#include "workflows/plan/choices.h"

namespace skerry::workflows::planning {

/// Each choice at 0, or if it cannot be, as near to the scenario's own value as it can.
Plan idle_plan(const Choices& choices);

/// The first is even, and half way from `cheapest` to the far end of each range. Then come the
/// scenario's own values, effort that is early, effort that is late, and smooth waves at random.
/// Options are those of `cheapest`.
Plan start_plan(const Choices& choices, const Plan& cheapest, std::size_t number,
                std::uint64_t seed);

/// The same at random, whatever the number.
Plan random_plan(const Choices& choices, const Plan& cheapest, std::size_t number,
                 std::uint64_t seed);

/// How far a dial is from `cheapest` on average, as a share of its range.
double share_used(const DecisionVariable& variable, const Plan& plan, const Plan& cheapest);

}  // namespace skerry::workflows::planning
