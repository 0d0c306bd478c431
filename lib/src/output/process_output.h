// What the processes add to the results of a run.
#pragma once

#include "output/tables.h"

#include <nlohmann/json_fwd.hpp>

namespace skerry::output {

/// A run as it stands. Its crossings between islands have been counted.
struct Outcome {
  const solver::DiscreteProblem& problem;
  const solver::State& state;
  const Census& census;
};

/// Any member may be empty.
struct ProcessOutput {
  /// Whether the scenario has the process. The other members are used only then.
  std::function<bool(const scenario::RunConfig&)> is_present = {};
  /// A table with rows at each time of output. The arguments outlive it.
  std::function<Table(const solver::DiscreteProblem&, const Census&)> table = {};
  /// Adds its entries to summary.json.
  std::function<void(const Outcome&, nlohmann::ordered_json&)> summarise = {};
  /// What the program prints of it when the run ends.
  std::function<std::string(const Outcome&)> text = {};
  /// The name and the content of a file that is written when the run ends.
  std::string file = {};
  std::function<std::string(const Outcome&)> content = {};
};

void add_process_output(ProcessOutput output);

/// Those of the processes that the scenario has, in the order in which they were added.
std::vector<const ProcessOutput*> outputs_of(const scenario::RunConfig& config);

}  // namespace skerry::output
