// When the traps of a table are set: from their dates, their years, or the visits to them.
#pragma once

#include "processes/process.h"
#include "scenario/sites.h"

namespace skerry::processes {

/// A trap that is set for one period.
struct TrapPeriod {
  std::size_t site;
  std::optional<double> from = {};
  std::optional<double> to = {};
};

/// One for each row; but rows that are visits to one trap make one period. `traps` has each row's
/// own values, of which the nights are set if the file has them.
std::vector<TrapPeriod> read_trap_periods(Sites& sites, const std::vector<Trap>& traps);

/// Refuses a trap that has the name and the place of another, and is set at the same time. It would
/// catch twice as many. `nights` are those of all traps, if a key gives them as a number.
void refuse_doubled_traps(const Sites& sites, const std::vector<Trap>& traps,
                          std::optional<double> nights);

}  // namespace skerry::processes
