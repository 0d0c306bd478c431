// The readers of a scenario's sections, and what they share.
#pragma once

#include "scenario/scenario.h"
#include "scenario/section_reader.h"
#include "support/table.h"

namespace skerry::scenario {

class TableReader;

void read_domain(const SectionReader& section, Scenario& scenario);

/// Reads Model, Rasters, Series, Parameters, Zone and Initial.
void read_equations(const SectionReader& document, Scenario& scenario);

/// Reads Unknown, Observations and Posterior. Known catches become controls.
void read_fit_input(const SectionReader& document, Scenario& scenario);
Observations read_observations(const SectionReader& section, Scenario& scenario);
/// Refuses a table that mixes species, unless Select or Ignore deals with that column.
void require_one_species(TableReader& reader);
/// Reads Observations that name a Control.
Observations read_catch_records(const SectionReader& section, Scenario& scenario);
/// Also sets the parameters of the deterministic run to the best fit, or else the draws' median.
Posterior read_posterior(const SectionReader& section, Scenario& scenario);

/// Reads the state.json beside a fit's draws, if the scenario has the data of that fit. Only the
/// draws that have a state are kept.
void read_fitted_state(const SectionReader& section, Scenario& scenario, Posterior& posterior);

void read_chance(const SectionReader& document, Scenario& scenario);

/// Reads Choice and Goal.
void read_planning(const SectionReader& document, Scenario& scenario);
/// Returns the default for a Choice's parameter: its lowest option, or the value nearest to 0.
std::string value_without_choice(const SectionReader& section, const Calendar& calendar);

/// Returns all parameters, including those of zones, by their keys in a run's Values.
std::map<std::string, Setting*> parameters_of(Scenario& scenario);
const Setting& parameter_named(const Setting& name, Scenario& scenario);

/// Finds bad syntax, unknown names and unused parameters, before any time is spent on the mesh.
void check_formulas(const Scenario& scenario);

/// Refuses controls that conflict with one another, or with Ages or Chance.
void check_campaign(const RunConfig& config);

/// Returns the index of a species. Refuses the name of an age group.
std::size_t species_named(const Setting& name, const Scenario& scenario);
std::size_t species_or_group_named(const Setting& name, const Scenario& scenario);

/// Returns the section's key Species, which is optional if the model has only one.
Setting species_key(const SectionReader& section, const Scenario& scenario);

/// The species that a section such as `Movement C` is named after.
std::size_t species_of_title(const SectionReader& section, const Scenario& scenario);

bool yes_or_no(const Setting& setting);

/// Splits a list at its commas, except those inside brackets.
std::vector<Setting> items_of(const Setting& list);

/// Parses a call such as normal(s), and returns the index of its name in `words` and its arguments.
/// `arguments` gives the number of arguments that each word takes.
std::pair<std::size_t, std::vector<Setting>> call_in(const Setting& text, const Row& words,
                                                     const std::vector<std::size_t>& arguments,
                                                     const std::string& kind);

/// The one or two coordinates of the section's At, as text; none on a point.
std::vector<Setting> coordinates_of(const SectionReader& section, const Scenario& scenario);

/// Reads a text such as `lognormal(0, 0.3)`.
Distribution read_distribution(const Setting& text);
/// The same, but its numbers may be formulas of parameters. `home` is where a run keeps it.
void read_distribution(const Setting& text, Scenario& scenario,
                       const std::function<Distribution&(RunConfig&)>& home);

}  // namespace skerry::scenario
