#pragma once

#include "output/census.h"
#include "support/diagnostics.h"

namespace skerry::output {

/// Wall-clock seconds, over all sittings of a resumed run.
struct Timings {
  double setup = 0;  ///< with the first step, which builds the propagators
  double stepping = 0;
  double output = 0;
};

/// summary.json. A run in memory has no timings. Here and below, the state must have its crossings
/// counted.
std::string summary_file(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census, const Diagnostics& warnings,
                         const std::optional<Timings>& timings);

/// What a run prints when it ends: the fates, and what management took.
std::string outcome_text(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census);

}  // namespace skerry::output
