// The readers of a scenario's sections, and what they share.
#pragma once

#include "scenario/scenario.h"
#include "scenario/section_reader.h"
#include "support/table.h"

namespace skerry::scenario {

void read_domain(const SectionReader& section, Scenario& scenario);

/// Model, Rasters, Series, Parameters, Zone and Initial.
void read_equations(const SectionReader& document, Scenario& scenario);

/// Unknown, Observations and Posterior. Known catches become controls.
void read_fit_input(const SectionReader& document, Scenario& scenario);
Observations read_observations(const SectionReader& section, Scenario& scenario);
/// The run without chance takes the best fit, or else the median of the draws.
Posterior read_posterior(const SectionReader& section, Scenario& scenario);

/// Chance.
void read_chance(const SectionReader& document, Scenario& scenario);

/// Choice and Goal.
void read_planning(const SectionReader& document, Scenario& scenario);
/// For the parameter of a Choice, if Parameters has none.
std::string value_without_choice(const SectionReader& section, const Calendar& calendar);

/// By the names that a run's values have.
std::map<std::string, Setting*> parameters_of(Scenario& scenario);
const Setting& parameter_named(const Setting& name, Scenario& scenario);

/// Finds bad syntax, unknown names and unused parameters, before any time is spent on the mesh.
void check_formulas(const Scenario& scenario);

/// Refuses an age group.
std::size_t species_named(const Setting& name, const Scenario& scenario);
std::size_t species_or_group_named(const Setting& name, const Scenario& scenario);

/// The section's Species, which a model of one species need not give.
Setting species_key(const SectionReader& section, const Scenario& scenario);

/// The species that a section such as `Movement C` is named after.
std::size_t species_of_title(const SectionReader& section, const Scenario& scenario);

bool yes_or_no(const Setting& setting);

/// The parts of a list with commas. Those between a function's arguments do not count.
std::vector<Setting> items_of(const Setting& list);

/// Which of `words` a text such as normal(s) starts with, and its arguments, of which each word has
/// its own number.
std::pair<std::size_t, std::vector<Setting>> call_in(const Setting& text, const Row& words,
                                                     const std::vector<std::size_t>& arguments,
                                                     const std::string& kind);

/// The one or two coordinates of the section's At, as text; none on a point.
std::vector<Setting> coordinates_of(const SectionReader& section, const Scenario& scenario);

/// Reads a text such as `lognormal(0, 0.3)`.
Distribution read_distribution(const Setting& text);

}  // namespace skerry::scenario
