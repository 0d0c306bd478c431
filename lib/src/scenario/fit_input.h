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
  std::size_t group = 0;  ///< the rows of one group share a random effect
};

/// What a control is recorded to have caught.
struct CatchRecords {
  struct Record {
    Place place;
    std::string site;  ///< empty for all of the control
    double time;
    double count;
  };

  std::size_t control;
  std::vector<Record> records = {};
  bool implies_zeros = false;  ///< a check with no record caught nothing
  bool is_until_stated = false;
  double until = 0;  ///< the time up to which the records are complete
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
  std::optional<CatchRecords> catches = {};  ///< in place of `data`
  /// Whether `spread` is the coefficient of variation of a random effect for each group of rows.
  bool has_variation = false;

  [[nodiscard]] double last_time() const;
};

// A run's Values may hold what a fit has found out besides the parameters. These are their keys.
/// The value of a parameter of Years in one year, or in all those that have none of their own.
std::string key_of_year(const std::string& parameter, std::optional<std::size_t> year = {});
/// The count of one of RunConfig::known_totals.
std::string key_of_total(std::size_t index);

/// The draws of an earlier fit, for the parameters that this scenario takes from it.
struct Posterior {
  Place place;
  std::vector<fs::path> files = {};  ///< the draws, and the fit.json beside them if there is one
  std::vector<std::string> names = {};
  std::vector<std::vector<double>> draws = {};  ///< [draw][name]
  /// If the fit's state is used: its time, the keys of its years and totals, and their draws.
  std::optional<double> today = {};
  std::vector<std::string> state_keys = {};
  std::vector<std::vector<double>> states = {};  ///< [draw][key]
  formula::Values typical_state = {};            ///< for the deterministic run

  /// Returns a replicate's draw. Consecutive replicates are spread evenly over the chains.
  [[nodiscard]] formula::Values for_replicate(std::size_t replicate) const;
};

struct FitInput {
  std::vector<Unknown> unknowns;
  std::vector<Observations> observations;
  std::optional<Posterior> posterior;
};

}  // namespace skerry::scenario
