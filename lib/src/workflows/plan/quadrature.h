// When a run is looked at, so that its outcome and its costs can be summed over time.
#pragma once

#include "scenario/run_config.h"

namespace skerry::workflows::planning {

/// Where anything may jump, there is one look before the events and one after them.
struct QuadratureNode {
  scenario::ObservationTime observe;
  double read_at;  ///< the time for formulas: just within the stretch that the look belongs to
  double weight;   ///< in an integral over time
  std::size_t year;
  bool is_break;
};

using Timetable = std::vector<QuadratureNode>;

/// `breaks` are those that the protocol does not show. The rule is the trapezium on the run's own
/// steps, or on a point Simpson's. No two looks are further apart than `gap`. `year` may be longer
/// than the run.
Timetable timetable_for(scenario::RunConfig config, std::vector<double> breaks, double year,
                        double gap);

}  // namespace skerry::workflows::planning
