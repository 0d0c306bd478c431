// Chooses the sizes of the Monte Carlo samples within a likelihood, from their errors at the mode.
#pragma once

#include "workflows/fit/estimate.h"

namespace skerry::workflows {

/// The largest standard error of a fit's log-likelihood that needs no warning.
constexpr double allowed_sampling_error = 0.25;
/// The same for the change in it when the filter has twice the stops and nodes.
constexpr double allowed_interpolation_error = 0.3;

/// Sets the time between a filter's stops from the birth rate at `values`.
void pace_filter(InverseProblem& inverse_problem, const Vector& values, tasks::TaskRunner& runner);

/// Enlarges the samples as needed, and finds the mode again if they have changed. Sets the
/// estimate's log-likelihood and its errors.
void settle_samples(InverseProblem& inverse_problem, tasks::TaskRunner& runner, Estimate& estimate);

}  // namespace skerry::workflows
