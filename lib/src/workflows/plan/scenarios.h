// Turns plans into ordinary scenarios, with no Choice left in them.
#pragma once

#include "output/folder.h"
#include "workflows/plan/choices.h"

namespace skerry::workflows::planning {

/// The scenario that the search runs. Choices::bound() gives values to its bound parameters.
scenario::Section search_scenario(const scenario::Scenario& question, const Choices& choices);

/// The scenario with `plan` in it. A map that is not uniform becomes a raster at lattice_file().
scenario::Section scenario_of(const scenario::Scenario& question, const Choices& choices,
                              const Plan& plan);

/// The scenario with the cheapest values. Any control or fence that depends on a choice other than
/// through its Rate is switched off.
scenario::Section scenario_without_action(const scenario::Scenario& question,
                                          const Choices& choices, const Plan& cheapest);

std::string lattice_file(const DecisionVariable& variable);

/// Writes plan.prm and the rasters that it reads.
void write_plan_scenario(const setup::CompiledScenario& question, const Choices& choices,
                         const Plan& plan, output::Folder& folder);

}  // namespace skerry::workflows::planning
