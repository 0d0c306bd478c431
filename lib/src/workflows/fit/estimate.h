// What a fit has found, before it is written.
#pragma once

#include "numerics/sampler.h"
#include "output/folder.h"
#include "workflows/fit/inverse_problem.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

struct Estimate {
  std::vector<numerics::Peak> peaks;
  std::size_t failed_starts = 0;
  numerics::Mode mode;
  std::vector<numerics::Mode> modes;  ///< that one, and any others that matter
  double log_likelihood = 0;
  double step_error = 0;
  InverseProblem::Outcome outcome;  ///< at the mode
  std::map<std::size_t, numerics::Profile> profiles;
  std::optional<numerics::Sample> sample;
  std::vector<std::vector<Expectation>> predictions;  ///< [some of the draws][row]
};

/// Up to this gain in the log-posterior, a search has converged.
constexpr double allowed_gain = 0.05;

/// Sentences on what the user should not rely on. Refuses a fit under which some row is impossible.
std::vector<std::string> warnings_about(const InverseProblem& inverse_problem,
                                        const Estimate& estimate);

std::vector<std::string> fit_file_names();

/// Writes all but fit.json, and returns what that is to hold.
nlohmann::ordered_json write_fit_files(const InverseProblem& inverse_problem,
                                       const Estimate& estimate,
                                       const std::vector<std::string>& doubts, std::uint64_t seed,
                                       output::Folder& folder);

/// That, to be read.
std::string fit_text(const nlohmann::ordered_json& fit);

}  // namespace skerry::workflows
