// Converts units and detects calendar years in a scenario's keys, before its sections are read.
#pragma once

#include "scenario/document.h"
#include "support/calendar.h"
#include "support/units.h"

namespace skerry::scenario {

/// Converts each value that has a unit into a plain number of `unit`, in subsections too. Only keys
/// of the same quantity as `unit` (length or duration, by the schema) are converted.
void convert_units(Section& section, Unit unit);

/// Returns the time zone of the first date that has one.
std::optional<TimeZone> first_time_zone(const Section& section);

/// Whether `time` is probably a calendar year: after `end`, and within 200 of the year of Start.
bool looks_like_year(double time, const Calendar& calendar, double end);
[[noreturn]] void refuse_bare_year(double year, const Place& place);

/// Refuses such a year in End, and where a formula compares `t` with it.
void refuse_bare_years(const Section& document, const Calendar& calendar, double end);

}  // namespace skerry::scenario
