// The results of a fit, and the functions that turn them into warnings, files and text.
#pragma once

#include "numerics/sampler.h"
#include "output/folder.h"
#include "workflows/fit/self_tests.h"

#include <skerry/study/fit.h>
#include <nlohmann/json.hpp>
#include "support/diagnostics.h"

namespace skerry::workflows {

struct Estimate {
  std::vector<numerics::Peak> peaks;
  std::size_t failed_starts = 0;
  numerics::Mode mode;
  std::vector<numerics::Mode> modes;  ///< `mode`, then others with appreciable posterior mass
  double log_likelihood = 0;
  double step_error = 0;
  double cell_error = 0;      ///< the most that the mesh moves an estimate, in its standard errors
  double sampling_error = 0;  ///< the Monte Carlo error of the log-likelihood
  double interpolation_error = 0;  ///< its change when a particle filter has more detail
  Integral typical;                ///< at the mode, with its one history
  std::map<std::size_t, numerics::Profile> profiles;
  std::optional<numerics::Sample> sample;
  Histories histories;
  std::vector<SelfTest> tests;

  [[nodiscard]] const std::vector<Expectation>& expected() const {
    return typical.histories.front().expected;
  }
};

/// A search has converged if the log-posterior is predicted to rise by no more than this.
constexpr double allowed_gain = 0.05;

/// Returns warnings about results that the user should not rely on. Refuses a fit under which some
/// row of the data is impossible.
std::vector<std::string> warnings_about(const InverseProblem& inverse_problem,
                                        const Estimate& estimate);

std::vector<std::string> fit_file_names();

/// Writes all the files of a fit except fit.json.
void write_fit_files(const InverseProblem& inverse_problem, const Estimate& estimate,
                     const std::vector<std::string>& doubts, std::uint64_t seed,
                     output::Folder& folder);

/// `doubts` are those of warnings_about(), which are among the `warnings` too.
FitResult result_of_fit(const InverseProblem& inverse_problem, const Estimate& estimate,
                        const std::vector<std::string>& doubts, const Diagnostics& warnings,
                        std::uint64_t seed);

}  // namespace skerry::workflows
