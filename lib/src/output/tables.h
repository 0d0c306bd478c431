// The tables of a run, which are written as CSV files or kept in memory.
#pragma once

#include "output/census.h"
#include "support/table.h"

namespace skerry::output {

/// A table gets the same rows at each output time. A row holds the time, labels and numbers.
struct Table {
  std::string name;
  Row label_columns;
  Row number_columns;
  std::vector<Row> labels = {};  ///< [row]
  /// Appends the numbers for one output time, as [row][column]. Collective.
  std::function<void(const solver::State&, std::vector<double>&)> add_numbers = {};

  [[nodiscard]] std::string file() const { return name + ".csv"; }
  [[nodiscard]] std::string csv_header() const;
  /// Collective.
  [[nodiscard]] std::string csv_rows(const solver::State& state) const;
};

/// Returns the table of each species' total in each region. `source` returns the current census,
/// since a Simulation replaces its census if the initial state is changed.
Table totals_table(const std::string& name, const std::string& region, const Model& model,
                   const std::function<const Census&()>& source);

/// Returns the tables of totals, probes, budget and processes. The arguments must outlive them.
std::vector<Table> tables_for(const solver::DiscreteProblem& problem, const Census& census);

}  // namespace skerry::output
