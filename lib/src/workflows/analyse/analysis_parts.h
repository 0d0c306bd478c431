// The parts of an analysis: well-mixed zones, invasion of the islands, and stochastic outcomes.
#pragma once

#include <skerry/study/analyse.h>
#include "accuracy/figures.h"
#include "setup/compiled_scenario.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

using Json = nlohmann::ordered_json;

Json analyse_zones(const setup::CompiledScenario& compiled, const AnalysisOptions& options);

/// On a point, an invader is skipped unless there are seasons, or --invader or --time is given.
Json analyse_invaders(const setup::CompiledScenario& compiled, const AnalysisOptions& options,
                      const Notify& notify, std::vector<Analysis::Invader>& growth);

/// The figures for which an analysis chooses its cells: each invader's largest eigenvalue, and each
/// chance of eradication by the branching equation.
accuracy::Figures eigenvalue_figures(const setup::CompiledScenario& compiled,
                                     const AnalysisOptions& options);
accuracy::Figures eradication_figures(const setup::CompiledScenario& compiled);

/// Returns the time of invasion: --time if given, else the lineage's first release, else 0.
double landing_time(const scenario::RunConfig& config, const model::SpeciesList& lineage,
                    const AnalysisOptions& options);

/// Adds the probabilities of eradication and founding, and the surveys' conclusions, to `result`.
/// It uses the backward equation where that is valid, and otherwise replicates.
void analyse_chance(const setup::CompiledScenario& compiled, const AnalysisOptions& options,
                    unsigned threads, const Notify& notify, Json& result);

/// Formats the result as a report.
std::string analysis_text(const Json& result);

}  // namespace skerry::workflows
