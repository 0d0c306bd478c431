// What known catches say for certain: the animals that were caught were there, and were whole.
#pragma once

#include "numerics/prior.h"
#include "scenario/run_config.h"
#include "solver/evolution.h"

namespace skerry::workflows {

/// Returns how many animals of the known catches up to `time` a run could not take, because they
/// were not there. `removed` is State::removed at that time. Round-off counts as 0.
double shortfall(const scenario::RunConfig& config, std::span<const double> removed, double time);

/// Runs a copy of `state` to the last known catch, and refuses values under which the animals of a
/// catch are not there. Collective.
void require_caught_animals(solver::Evolution& evolution, solver::State state);

/// Returns a figure of the run for some values of the unknowns, or NaN if they cannot be run.
using Probe = std::function<double(const numerics::Vector& values)>;

/// Returns the value of unknown `k` below which there is a shortfall, if that value is the same
/// whatever the other unknowns are. This is so for the initial number of a closed population.
std::optional<double> least_for_catches(const numerics::Target& target, Eigen::Index k,
                                        const Probe& shortfall_at);

/// Returns values with no shortfall: the guess, or else the guess with some unknowns moved towards
/// the ends of their priors.
std::optional<numerics::Vector> possible_guess(const numerics::Target& target,
                                               const Probe& shortfall_at);

/// An unknown to which an initial number of individuals is proportional.
struct WholeNumber {
  Eigen::Index unknown;
  double unit;  ///< its value for one animal

  [[nodiscard]] double rounded(double value) const { return unit * std::round(value / unit); }
};

/// Returns the unknown that alone sets `total`, in proportion, if there is one.
std::optional<WholeNumber> whole_number_in(const numerics::Target& target, const Probe& total);

}  // namespace skerry::workflows
