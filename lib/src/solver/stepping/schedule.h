// The times that steps must land on.
#pragma once

#include "scenario/run_config.h"

namespace skerry::solver {

struct Event {
  /// At one time, events happen in this order. At a switch, a coefficient jumps.
  enum class Kind { new_cohort, release, fraction, observation, known_catch, output, switching };
  double time;
  Kind kind;
  std::size_t index = 0;  ///< of the Ages, the release, the look or the control
  std::size_t item = 0;   ///< among the control's catches
};

/// From 0 to the scenario's end, in order. Times that differ only by round-off are made one.
std::vector<Event> schedule(const scenario::RunConfig& config, std::span<const double> switches);

/// 3 x 0.1 becomes 0.3, as the user would write it.
double tidy(double time);

}  // namespace skerry::solver
