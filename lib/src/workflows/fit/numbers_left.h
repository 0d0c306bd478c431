// How many animals there were, how many were caught and how many are left.
#pragma once

#include "workflows/fit/estimate.h"

namespace skerry::workflows {

/// Adds `were`, `caught`, `left` and `headline` to the content of fit.json.
void add_numbers_left(const InverseProblem& inverse_problem, const Estimate& estimate,
                      nlohmann::ordered_json& fit);

/// The text of totals.csv: each total through time. It is empty if there are no draws.
std::string totals_file(const InverseProblem& inverse_problem, const Estimate& estimate);

/// The text of state.json, from which a forecast goes on. It is empty if the parameters alone fix
/// the state.
std::string state_file(const InverseProblem& inverse_problem, const Estimate& estimate);

}  // namespace skerry::workflows
