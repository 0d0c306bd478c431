// The starting points of the search for a plan.
#pragma once

#include "workflows/plan/choices.h"

namespace skerry::workflows::planning {

/// The plan with each choice at 0 if that is allowed, and otherwise at the allowed value nearest to
/// the scenario's own.
Plan idle_plan(const Choices& choices);

/// Returns starting plan `number`. The first is uniform, half way from `cheapest` to the far end of
/// each range. Then come the scenario's own values, early effort, late effort, and random smooth
/// waves. All of them have the options of `cheapest`.
Plan start_plan(const Choices& choices, const Plan& cheapest, std::size_t number,
                std::uint64_t seed);

/// Like start_plan(), but the plan is a random one for every `number`.
Plan random_plan(const Choices& choices, const Plan& cheapest, std::size_t number,
                 std::uint64_t seed);

/// The mean distance of a variable's entries from `cheapest`, as a fraction of its range.
double share_used(const DecisionVariable& variable, const Plan& plan, const Plan& cheapest);

}  // namespace skerry::workflows::planning
