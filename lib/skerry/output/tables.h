// The CSV files of a run.
#pragma once

#include <skerry/mesh/locate.h>
#include <skerry/output/census.h>

namespace skerry::output {

struct Table {
  std::string file;
  std::string header;
  /// The rows for one output time. Collective.
  std::function<std::string(const solver::State&)> rows;
};

/// totals.csv, and those that the scenario's probes and management call for.  `problem` and
/// `census` must outlive the result.
std::vector<Table> tables_for(const solver::Problem& problem, const Census& census);

/// What a control, or a fence, has cost by the state's time.
double cost_so_far(const scenario::Control& control, double removed, double time);
double cost_so_far(const scenario::Fence& fence, double time);

}  // namespace skerry::output
