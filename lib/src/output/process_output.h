// What the processes add to the results of a run.
#pragma once

#include "output/tables.h"

#include <nlohmann/json_fwd.hpp>

namespace skerry::output {

/// The current state of a run, after solver::with_crossings() has counted the crossings.
struct Outcome {
  const solver::DiscreteProblem& problem;
  const solver::State& state;
  const Census& census;
};

/// Any member but `is_present` may be empty.
struct ProcessOutput {
  /// Whether the scenario has the process. The other members are used only then.
  std::function<bool(const scenario::RunConfig&)> is_present = {};
  /// Makes a table that gets rows at each output time. The arguments outlive the table.
  std::function<Table(const solver::DiscreteProblem&, const Census&)> table = {};
  /// Adds its entries to summary.json.
  std::function<void(const Outcome&, nlohmann::ordered_json&)> summarise = {};
  /// Returns the text that the program prints about the process when the run ends.
  std::function<std::string(const Outcome&)> text = {};
  /// The name and the content of a file that is written when the run ends.
  std::string file = {};
  std::function<std::string(const Outcome&)> content = {};
};

void add_process_output(ProcessOutput output);

/// Returns the outputs of the scenario's processes, in the order in which they were added.
std::vector<const ProcessOutput*> outputs_of(const scenario::RunConfig& config);

}  // namespace skerry::output
