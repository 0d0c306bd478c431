// Chances from as many replicates as they need, with no files.
#pragma once

#include "tasks/task_runner.h"
#include "workflows/replicates/replicates.h"

namespace skerry::workflows {

/// The standard error at which a chance is known well enough.
constexpr double wanted_error = 0.005;

/// Of numbers between 0 and 1, one set for each replicate.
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
  /// What is counted of one replicate, at the End.
  using Outcome = std::function<tasks::Numbers(std::size_t replicate, const solver::State& state,
                                               const stochastic::Population& population)>;

  const setup::CompiledScenario& compiled;
  Outcome outcome;
  Variation variation = {};
  std::optional<double> step = {};  ///< as replicates_step() gives it
};

/// The scenario's Replicates, or more where they cost little.
std::size_t affordable_replicates(const setup::CompiledScenario& compiled);

/// Runs the scenario's replicates from the first on, until they are enough or `most`. The result is
/// the same on any number of threads. Collective over the crew's ranks.
Frequencies perform(const Experiment& experiment, std::size_t most,
                    const std::function<bool(const Frequencies&)>& is_enough,
                    tasks::TaskRunner& runner);

bool has_none_of(const model::SpeciesList& lineage, const stochastic::Population& population);

}  // namespace skerry::workflows
