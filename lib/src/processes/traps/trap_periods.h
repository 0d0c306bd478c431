// Finds when each trap of a table is active, from dates, years, or a log of visits.
#pragma once

#include "processes/process.h"
#include "scenario/sites.h"

namespace skerry::processes {

struct TrapPeriod {
  std::size_t site;
  std::optional<double> from = {};
  std::optional<double> to = {};
};

/// Returns one period for each row, but merges the rows that are visits to one trap. `traps` holds
/// each row's values, with `nights` set only if the file gives them.
std::vector<TrapPeriod> read_trap_periods(Sites& sites, const std::vector<Trap>& traps);

/// Refuses two rows with the same name and position and overlapping periods, which would double the
/// catch. `nights` is the value of the key Nights, if that is a plain number.
void refuse_doubled_traps(const Sites& sites, const std::vector<Trap>& traps,
                          std::optional<double> nights);

}  // namespace skerry::processes
