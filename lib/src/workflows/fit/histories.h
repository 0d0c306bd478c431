// Draws from the posterior of what the data do not show directly: the totals and the years.
#pragma once

#include "workflows/fit/inverse_problem.h"

namespace skerry::workflows {

struct Histories {
  std::vector<std::size_t> draws;  ///< [history] the row of its parameters among the draws
  std::vector<History> all;        ///< only some of them have the rows' expectations
  /// [species] The mean density at the last time; empty on a point.
  std::vector<solver::Field> densities;
};

/// Returns histories for an evenly spaced subset of `draws`, which must not have been rounded. Rows
/// after `until` do not count.
Histories histories_of(const InverseProblem& inverse_problem, std::span<const Vector> draws,
                       std::uint64_t seed, double until, tasks::TaskRunner& runner);

std::vector<const History*> with_expectations(std::span<const History> histories);

/// Whether a fit says how many of a subject are left.
inline bool is_reported(const Subject& subject) {
  return subject.has_individuals || subject.is_hunted;
}

}  // namespace skerry::workflows
