// The sections that turn files into variables.
#pragma once

#include <skerry/scenario/scenario.h>
#include <skerry/scenario/section_reader.h>

namespace skerry::scenario {

/// FILE[|VARIABLE][|BAND] [smooth] [by month|year|date [from DATE]] [else VALUE]
void read_raster_variable(const SectionReader& section, const Entry& entry, Scenario& scenario);

/// FILE[|COLUMN] [held] [repeated PERIOD]
void read_series(const SectionReader& section, const Entry& entry, Scenario& scenario);

/// Removes " WORD REST" from the end of `text`, and returns REST.
std::optional<std::string> take_clause(std::string& text, const std::string& word);

/// With a Start, numbers such as 2021 that lie far beyond the End can only be years of the
/// calendar.
void read_as_years(std::vector<double>& times, const Scenario& scenario);

/// Refuses data that lie wholly outside the run, and warns if the run goes beyond them.
void check_coverage(double first, double last, const Entry& entry, Scenario& scenario);

}  // namespace skerry::scenario
