// The results of a fit, and the functions that turn them into warnings, files and text.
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
  std::vector<numerics::Mode> modes;  ///< `mode`, then others with appreciable posterior mass
  double log_likelihood = 0;
  double step_error = 0;
  InverseProblem::Outcome outcome;  ///< at the mode
  std::map<std::size_t, numerics::Profile> profiles;
  std::optional<numerics::Sample> sample;
  std::vector<std::vector<Expectation>> predictions;  ///< [some of the draws][row]
};

/// A search has converged if the log-posterior is predicted to rise by no more than this.
constexpr double allowed_gain = 0.05;

/// Returns warnings about results that the user should not rely on. Refuses a fit under which some
/// row of the data is impossible.
std::vector<std::string> warnings_about(const InverseProblem& inverse_problem,
                                        const Estimate& estimate);

std::vector<std::string> fit_file_names();

/// Writes all the files of a fit except fit.json, and returns the content for fit.json.
nlohmann::ordered_json write_fit_files(const InverseProblem& inverse_problem,
                                       const Estimate& estimate,
                                       const std::vector<std::string>& doubts, std::uint64_t seed,
                                       output::Folder& folder);

/// Formats the content of fit.json as a table and a summary for the user.
std::string fit_text(const nlohmann::ordered_json& fit);

}  // namespace skerry::workflows
