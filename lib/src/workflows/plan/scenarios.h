// Plans as ordinary scenarios, with no Choice left in them.
#pragma once

#include "output/folder.h"
#include "workflows/plan/choices.h"

namespace skerry::workflows::planning {

/// The one that the search runs: Choices::bound gives its carriers their values.
scenario::Section open_scenario(const scenario::Scenario& question, const Choices& choices);

/// A map that is not uniform is a raster, with the path lattice_file().
scenario::Section scenario_of(const scenario::Scenario& question, const Choices& choices,
                              const Plan& plan);

/// With the cheapest values, and without the controls and fences that any choice bears on.
scenario::Section scenario_without_action(const scenario::Scenario& question,
                                          const Choices& choices, const Plan& cheapest);

std::string lattice_file(const DecisionVariable& variable);

/// plan.prm, and the rasters that it reads.
void write_plan_scenario(const setup::CompiledScenario& question, const Choices& choices,
                         const Plan& plan, output::Folder& folder);

}  // namespace skerry::workflows::planning
