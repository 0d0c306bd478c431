#pragma once

#include <skerry/chance/random.h>
#include <skerry/formula/binding.h>
#include <skerry/scenario/protocol.h>

namespace skerry::chance {

/// One replicate's good and bad years. A parameter's draw depends on its name and on the year
/// alone.
formula::Courses draw_years(const scenario::Protocol& protocol, Ticket ticket);

/// The lowest values that are likely, and from the middle of the run the highest; for checks.
formula::Courses extreme_years(const scenario::Protocol& protocol);

/// Whole animals need no threshold.
scenario::Protocol without_thresholds(scenario::Protocol protocol);

}  // namespace skerry::chance
