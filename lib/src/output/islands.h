// What a run with jumps says of the islands. The state must have its crossings counted.
#pragma once

#include "output/census.h"

namespace skerry::output {

/// Adds "jumps", "islands" and "crossings" to summary.json.
void add_islands(const solver::DiscreteProblem& problem, const solver::State& state,
                 const Census& census, nlohmann::ordered_json& summary);

/// crossings.csv
std::string crossings_file(const solver::DiscreteProblem& problem, const solver::State& state);

/// For the terminal.
std::string islands_text(const solver::DiscreteProblem& problem, const solver::State& state,
                         const Census& census);

/// [node] The number of its island, from 1.
solver::Field island_numbers(const solver::DiscreteProblem& problem);

}  // namespace skerry::output
