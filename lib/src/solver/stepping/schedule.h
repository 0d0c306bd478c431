// The events of a run. Time steps must end on their times.
#pragma once

#include "scenario/run_config.h"

namespace skerry::solver {

struct Event {
  /// Simultaneous events happen in this order. At a `switching` event, a coefficient jumps.
  enum class Kind {
    new_cohort,
    release,
    fraction,
    known_total,
    observation,
    known_catch,
    output,
    switching,
    step_end
  };
  double time;
  Kind kind;
  std::size_t index = 0;  ///< of the Ages, the release, the total, the observation or the control
  /// Among the control's catches. For a known total, it is 0 before its catches and 1 after them.
  std::size_t item = 0;
};

/// Returns the events from time 0 to the End, in order. Times that differ by round-off are merged.
std::vector<Event> schedule(const scenario::RunConfig& config, std::span<const double> switches);

/// Rounds to 14 significant digits, so that 3 x 0.1 becomes 0.3, as the user would write it.
double tidy(double time);

}  // namespace skerry::solver
