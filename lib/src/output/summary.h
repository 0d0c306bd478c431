#pragma once

#include <nlohmann/json_fwd.hpp>
#include "output/census.h"
#include "support/diagnostics.h"

namespace skerry::output {

/// Wall-clock seconds. For a resumed run, they include the time before each interruption.
struct Timings {
  double setup = 0;  ///< includes the first step, which builds the propagators
  double stepping = 0;
  double output = 0;
  double errors = 0;  ///< the companion runs; not stored in checkpoints, since they come last
};

/// Returns the content of summary.json. A run in memory has no timings. Here and below, `state`
/// must come from solver::with_crossings(), and `accuracy` holds the members `errors` and
/// `accuracy`.
std::string summary_file(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census, const Diagnostics& warnings,
                         const std::optional<Timings>& timings,
                         const nlohmann::ordered_json& accuracy);

/// Returns what a run prints when it ends: the table of fates, and the text of each process.
std::string outcome_text(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census, const nlohmann::ordered_json& accuracy);

}  // namespace skerry::output
