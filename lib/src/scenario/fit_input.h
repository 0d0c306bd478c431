// The input of a fit: observations, unknowns and priors. See docs/fitting.md.
#pragma once

#include "formula/binding.h"
#include "scenario/run_config.h"
#include "support/files.h"

namespace skerry::scenario {

struct Unknown {
  Setting name;  ///< the parameter's key in a run's Values
  Distribution prior;
  double guess;
  double low = -HUGE_VAL;  ///< the bounds from its Range
  double high = HUGE_VAL;
};

enum class Error {
  poisson,
  normal,
  lognormal,
  negative_binomial,
  presence,
  binomial,
  first_sighting
};

/// One row of data.
struct Datum {
  Place place;
  double time;
  std::optional<double> since;  ///< if set, Expected is integrated from this time
  double value;
  std::size_t region;
  std::vector<double> columns;
};

struct Observations {
  std::string name;
  Place place;
  Setting expected;
  Error error = Error::poisson;
  Setting spread = {};                    ///< the error distribution's argument, if any
  std::vector<std::string> columns = {};  ///< the columns that `expected` and `spread` use
  std::vector<Region> regions = {};
  std::vector<Datum> data = {};
};

/// The draws of an earlier fit, for the parameters that this scenario takes from it.
struct Posterior {
  Place place;
  std::vector<fs::path> files = {};  ///< the draws, and the fit.json beside them if there is one
  std::vector<std::string> names = {};
  std::vector<std::vector<double>> draws = {};  ///< [draw][name]

  /// Returns a replicate's draw. Consecutive replicates are spread evenly over the chains.
  [[nodiscard]] formula::Values for_replicate(std::size_t replicate) const;
};

struct FitInput {
  std::vector<Unknown> unknowns;
  std::vector<Observations> observations;
  std::optional<Posterior> posterior;
};

}  // namespace skerry::scenario
