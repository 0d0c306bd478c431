// Observation error models: the distribution of an observed value about the model's prediction.
#pragma once

#include "scenario/fit_input.h"
#include "support/random.h"

namespace skerry::workflows {

using scenario::Error;

/// What a run predicts for one row. The same type holds derivatives with respect to these numbers.
struct Expectation {
  double value = 0;   ///< the value of Expected; with a Since, its integral over time
  double spread = 0;  ///< the argument of Error: S, K or N
  double rate = 0;    ///< Expected at the row's own time
};

/// Returns the reason why `expected` defines no valid distribution, or null if it does define one.
const char* fault_in(Error error, const Expectation& expected);

/// Whether `value` has zero probability. log_density() is then very low but finite, so that a
/// search can continue.
bool is_impossible(Error error, const Expectation& expected, double value);

/// The log-density of `value`, including all normalising constants. Sets `derivatives` to its
/// derivatives with respect to the members of `expected`.
double log_density(Error error, const Expectation& expected, double value,
                   Expectation& derivatives);

/// The prediction on the scale of the observed value; for presence, a probability.
double mean_of(Error error, const Expectation& expected);

/// The prediction after a variance-stabilising transformation, which makes the standard deviation
/// of an observation about 1.
double stabilised(Error error, const Expectation& expected);

/// The quantile residual: the normal score of the cumulative probability of `value`.
double residual(Error error, const Expectation& expected, double value);

double simulate(Error error, const Expectation& expected, RandomStream& stream);

}  // namespace skerry::workflows
