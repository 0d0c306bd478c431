// The readers of a scenario's sections, and what they share.
#pragma once

#include <skerry/scenario/scenario.h>

namespace skerry::scenario {

/// Refuses a section without the key. `example` shows a value.
Setting required(Section& section, const std::string& key, const std::string& example);

/// Sets the key to `fallback` if it is not set and that is not empty.
Setting optional(Section& section, const std::string& key, const std::string& fallback = {});

/// Refuses the key, if it is set, with the reason why it has no meaning here.
void forbid(Section& section, const std::string& key, const std::string& reason_and_remedy);

/// Makes absolute the path that is the entry's value, or its start up to one of `separators`, and
/// notes it as data.
Setting data_file(Entry& entry, Scenario& scenario,
                  std::initializer_list<std::string_view> separators = {});

std::vector<double> numbers(const Setting& list);

std::size_t species_named(const Setting& name, const Scenario& scenario);

void read_domain(Section& section, Scenario& scenario);
/// Model, Rasters, Series, Parameters, Zone and Initial.
void read_equations(Section& document, Scenario& scenario);
/// Release, Control, Fence and Thresholds.
void read_events(Section& document, Scenario& scenario);

/// The values of a section whose keys are species; 0 for those left out.
std::vector<double> by_species(const Section& section, const Scenario& scenario);
Position position(Section& section, const Scenario& scenario);

}  // namespace skerry::scenario
