// The sections that turn files into variables.
#pragma once

#include "scenario/scenario.h"
#include "scenario/section_reader.h"

namespace skerry::scenario {

/// FILE[|VARIABLE][|BAND] [smooth] [by month|year|date [from DATE]] [else VALUE]
void read_raster_variable(const SectionReader& section, const Entry& entry, Scenario& scenario);

/// FILE[|SHEET][|COLUMN] [by TIME] [where COLUMN=VALUE] [held] [repeated PERIOD]
void read_series(const SectionReader& section, const Entry& entry, Scenario& scenario);

/// Removes " WORD REST" from the end of `text`, and returns REST.
std::optional<std::string> take_clause(std::string& text, const std::string& word);

/// Refuses data that lie wholly outside the run, and warns if the run goes beyond them.
void check_coverage(double first, double last, const Entry& entry, Scenario& scenario);

}  // namespace skerry::scenario
