// Monte Carlo estimates of probabilities, with an adaptive number of replicates and no files.
#pragma once

#include "tasks/task_runner.h"
#include "workflows/replicates/replicates.h"

namespace skerry::workflows {

/// The target standard error of a probability.
constexpr double wanted_error = 0.005;

/// Sums over the replicates of outcomes that lie between 0 and 1.
struct Frequencies {
  std::size_t replicates = 0;
  tasks::Numbers sums = {};

  [[nodiscard]] double mean(std::size_t k) const {
    return sums[k] / static_cast<double>(replicates);
  }
  /// Agresti and Coull's standard error, which is not 0 where all replicates agree.
  [[nodiscard]] double error(std::size_t k) const;
  [[nodiscard]] bool are_known_within(double wanted) const;
};

struct Experiment {
  /// Returns the outcomes of one replicate from its state at the End.
  using Outcome = std::function<tasks::Numbers(std::size_t replicate, const solver::State& state,
                                               const stochastic::Population& population)>;

  const setup::CompiledScenario& compiled;
  Outcome outcome;
  Variation variation = {};
  std::optional<double> step = {};  ///< from replicates_step()
  /// If it is set, it runs each replicate itself and returns the outcomes, in place of `outcome`.
  std::function<tasks::Numbers(std::size_t replicate, Replicates&)> course = {};
};

/// Returns the scenario's Replicates, or more on a point or a small mesh, where they are cheap.
std::size_t affordable_replicates(const setup::CompiledScenario& compiled);

/// Runs replicates 0, 1, ... in rounds, until `is_enough` holds or `most` have run. The result is
/// the same on any number of threads. Collective over the ranks of `runner`.
Frequencies perform(const Experiment& experiment, std::size_t most,
                    const std::function<bool(const Frequencies&)>& is_enough,
                    tasks::TaskRunner& runner);

}  // namespace skerry::workflows
