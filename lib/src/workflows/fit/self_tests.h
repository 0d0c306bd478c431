// The tests that a fit makes of itself: of its residuals, and of a forecast of its own last rows.
#pragma once

#include "workflows/fit/histories.h"

namespace skerry::workflows {

struct SelfTest {
  enum class Kind {
    scatter,     ///< the rows vary more than their Error allows
    periods,     ///< the rows of one year, or of one time, are high or low together
    sequence,    ///< consecutive periods are
    sites,       ///< the rows of one site are
    neighbours,  ///< nearest sites are
    forecast
  };
  static constexpr std::array names = {"scatter", "periods",    "sequence",
                                       "sites",   "neighbours", "forecast"};

  const scenario::Observations* set;
  Kind kind;
  double p;  ///< the probability, under the model, of a result at least as extreme
  bool has_failed;
  double scatter = 1;  ///< the root mean square of the residuals

  /// For a forecast: the sum of the rows after `since`, and its 5, 50 and 95% quantiles as
  /// predicted from the rows up to then.
  double since = 0;
  std::size_t rows = 0;
  double observed = 0;
  std::array<double, 3> predicted = {};
};

/// Posterior predictive checks, on the histories that have the rows' expectations.
std::vector<SelfTest> test_residuals(const ObservationOperator& observation_operator,
                                     std::span<const History> histories, std::uint64_t seed);

/// Fits the rows up to `since` again, and compares the later ones with their forecast. By default
/// the later ones are those of the last year, or in a short study the last fifth of the times.
/// Returns nothing if there are too few rows, or if the earlier ones determine too little.
std::vector<SelfTest> test_forecast(const InverseProblem& inverse_problem,
                                    const numerics::Matrix& draws, std::optional<double> since,
                                    std::uint64_t seed, tasks::TaskRunner& runner);

/// Returns what the failed tests mean, and what to do about them.
std::vector<std::string> failures_of(std::span<const SelfTest> tests,
                                     const scenario::Scenario& scenario);

}  // namespace skerry::workflows
