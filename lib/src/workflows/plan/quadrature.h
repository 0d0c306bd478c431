// The quadrature rule in time by which a plan's outcome and costs are integrated.
#pragma once

#include "scenario/run_config.h"

namespace skerry::workflows::planning {

/// At a break, which is a time at which anything may jump, there are two nodes: one before the
/// events of that time and one after them.
struct QuadratureNode {
  scenario::ObservationTime when;
  double read_at;  ///< the time for formulas, just inside the node's own interval
  double weight;   ///< the quadrature weight
  std::size_t year;
  bool is_break;
};

using Timetable = std::vector<QuadratureNode>;

/// Returns the nodes of the trapezium rule on the run's own steps, or of Simpson's rule on a point.
/// `breaks` are any breaks beyond the events in `config`. No two consecutive nodes are more than
/// `gap` apart. `year`, the length of a year, may be longer than the run.
Timetable timetable_for(scenario::RunConfig config, std::vector<double> breaks, double year,
                        double gap);

}  // namespace skerry::workflows::planning
