// How an observed value scatters about what the model expects.
#pragma once

#include "scenario/fit_input.h"
#include "support/random.h"

namespace skerry::workflows {

using scenario::Error;

/// What a run says of one row, or the slopes by that.
struct Expectation {
  double value = 0;   ///< of Expected; with a Since, its integral
  double spread = 0;  ///< the error's argument
  double rate = 0;    ///< Expected at the row's own time
};

/// Why this is no distribution, if it is none.
const char* fault_in(Error error, const Expectation& expected);

/// Whether the value could not have been seen. log_density() is then very low but finite, so that a
/// search can go on.
bool is_impossible(Error error, const Expectation& expected, double value);

/// With all its constants.
double log_density(Error error, const Expectation& expected, double value,
                   Expectation& derivatives);

/// On the scale of the value: a chance, for presence.
double mean_of(Error error, const Expectation& expected);

/// The expectation on a scale on which the error is 1.
double stabilised(Error error, const Expectation& expected);

/// The normal score of the value's place in its distribution.
double residual(Error error, const Expectation& expected, double value);

double simulate(Error error, const Expectation& expected, RandomStream& stream);

}  // namespace skerry::workflows
