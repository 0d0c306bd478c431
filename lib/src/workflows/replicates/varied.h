// The chance of eradication if the animals differ. Taking them as alike is the most hopeful of all
// assumptions, so a chance that rests on it is never given alone.
#pragma once

#include "stochastic/target.h"
#include "workflows/replicates/experiment.h"

namespace skerry::workflows {

/// Returns the chance for each of `targets` with stochastic::usual_variation, or nothing if the
/// scenario has no control that lacks a variation. Collective over `runner`.
std::optional<Frequencies> with_usual_variation(const setup::CompiledScenario& compiled,
                                                std::span<const stochastic::Target> targets,
                                                Variation variation, std::optional<double> step,
                                                tasks::TaskRunner& runner, const Notify& notify);

/// The entry `if_animals_vary` of the results, for chance `k`. It is null if there is none.
nlohmann::ordered_json varied_json(const std::optional<Frequencies>& varied, std::size_t k);

/// Returns a sentence about that entry of `eradication`, or nothing.
std::string varied_text(const nlohmann::ordered_json& eradication);

}  // namespace skerry::workflows
