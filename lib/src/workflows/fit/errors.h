// Observation error models: the distribution of an observed value about the model's prediction.
#pragma once

#include "scenario/fit_input.h"
#include "support/random.h"

namespace skerry::workflows {

using scenario::Error;

/// The distribution of one row.
struct ErrorModel {
  Error kind = Error::poisson;
  /// If above 0, the row is the catch of a trap that holds `capacity` animals and was emptied this
  /// often. Each check then finds a Poisson number of arrivals, cut off at the capacity.
  int checks = 0;
  int capacity = 0;
};

/// ln Γ(x). Unlike lgamma(), it is thread-safe.
double log_gamma(double x);

/// What a run predicts for one row. The same type holds derivatives with respect to these numbers.
struct Expectation {
  double value = 0;   ///< the value of Expected; with a Since, its integral over time
  double spread = 0;  ///< the argument of Error: S, K or N
  double rate = 0;    ///< Expected at the row's own time
};

/// Returns the reason why `expected` defines no valid distribution, or null if it does define one.
const char* fault_in(const ErrorModel& model, const Expectation& expected);

/// Whether `value` has zero probability. log_density() is then very low but finite, so that a
/// search can continue.
bool is_impossible(const ErrorModel& model, const Expectation& expected, double value);

/// The log-density of `value`, including all normalising constants. Unless null, `derivatives` gets
/// its derivatives with respect to the members of `expected`.
double log_density(const ErrorModel& model, const Expectation& expected, double value,
                   Expectation* derivatives = nullptr);

/// For a count, returns X such that multiplying its rate by e, near 1, multiplies its probability
/// by e^value exp((1 - e) X). For a Poisson count that is exact, and X is the mean.
double exposure_of(const ErrorModel& model, double mean, double value);

/// The prediction on the scale of the observed value; for presence, a probability.
double mean_of(const ErrorModel& model, const Expectation& expected);

/// The prediction after a variance-stabilising transformation, which makes the standard deviation
/// of an observation about 1.
double stabilised(const ErrorModel& model, const Expectation& expected);

/// The quantile residual: the normal score of the cumulative probability of `value`. A count
/// has a step in that probability, and `within` is the share of the step. If that is a uniform
/// random number, the residual is exactly normal under the model (Dunn and Smyth 1996).
double residual(const ErrorModel& model, const Expectation& expected, double value,
                double within = 0.5);

double simulate(const ErrorModel& model, const Expectation& expected, RandomStream& stream);

}  // namespace skerry::workflows
