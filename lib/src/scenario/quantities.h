// Lengths, durations and years in a scenario's keys, before its sections are read.
#pragma once

#include "scenario/document.h"
#include "support/calendar.h"
#include "support/units.h"

namespace skerry::scenario {

/// Turns each length that carries a unit into a plain number of `unit`; or each duration, if `unit`
/// is one of time. The schema says which keys are which. Also in the subsections.
void convert_units(Section& section, Unit unit);

/// The zone of the first date that names one.
std::optional<TimeZone> first_time_zone(const Section& section);

/// Whether a time lies beyond the `end` of the run, and would be near its Start as a year of the
/// calendar.
bool looks_like_year(double time, const Calendar& calendar, double end);
[[noreturn]] void refuse_bare_year(double year, const Place& place);

/// Refuses such a year in End, and where a formula compares `t` with it.
void refuse_bare_years(const Section& document, const Calendar& calendar, double end);

}  // namespace skerry::scenario
