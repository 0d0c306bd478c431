// The readers of a scenario's sections, and what they share.
#pragma once

#include <skerry/scenario/scenario.h>
#include <skerry/scenario/section_reader.h>

namespace skerry::scenario {

void read_domain(const SectionReader& section, Scenario& scenario);

/// Model, Rasters, Series, Parameters, Zone and Initial.
void read_equations(const SectionReader& document, Scenario& scenario);

/// Release, Control, Fence, Shore and Thresholds.
void read_events(const SectionReader& document, Scenario& scenario);

/// Finds bad syntax, unknown names and unused parameters, before any time is spent on the mesh.
void check_formulas(const Scenario& scenario);

std::size_t species_named(const Setting& name, const Scenario& scenario);

/// The one or two coordinates of the section's At, as text; none on a point.
std::vector<Setting> coordinates_of(const SectionReader& section, const Scenario& scenario);

}  // namespace skerry::scenario
