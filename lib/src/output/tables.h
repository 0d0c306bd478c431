// The tables of a run: its CSV files, and the same in memory.
#pragma once

#include "output/census.h"
#include "support/table.h"

namespace skerry::output {

/// Each record has the same rows: the time, a row's labels, and its numbers.
struct Table {
  std::string name;
  Row label_columns;
  Row number_columns;
  std::vector<Row> labels = {};  ///< [row]
  /// Appends [row][column] for one record. Collective.
  std::function<void(const solver::State&, std::vector<double>&)> add_numbers = {};

  [[nodiscard]] std::string file() const { return name + ".csv"; }
  [[nodiscard]] std::string csv_header() const;
  /// Collective.
  [[nodiscard]] std::string csv_rows(const solver::State& state) const;
};

/// Each species' total in each region of a census. `source` gives the census of the moment, since a
/// run that is started afresh has another.
Table totals_table(const std::string& name, const std::string& region, const Model& model,
                   const std::function<const Census&()>& source);

/// The totals, the probes, the budget, and the tables of the processes. `problem` and
/// `census` must outlive the result.
std::vector<Table> tables_for(const solver::DiscreteProblem& problem, const Census& census);

}  // namespace skerry::output
