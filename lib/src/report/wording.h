// The words and dates that a scenario gives to its pages. `settings` are rows of section, key and
// value.
#pragma once

#include "report/data.h"
#include "support/calendar.h"

namespace skerry::report {

Calendar calendar_of(const Json& settings);

/// Adds `time_unit`, `title` and `currency` to `summary`, and the user's names to its `species`.
/// With a Start, it adds `dates`: the times of some days, between which the pages interpolate.
void add_wording(const Json& settings, Json& summary);

}  // namespace skerry::report
