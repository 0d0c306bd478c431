// Runs that are made only for their figures.
#pragma once

#include "accuracy/figures.h"
#include "accuracy/indicator.h"
#include "output/census.h"
#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// What the estimate of errors needs to know of a finished run.
struct Measurement {
  accuracy::Figures figures;
  std::vector<std::string> fates;  ///< for each final total: persists, dies out or absent
  double nodes = 0;
  double work = 0;  ///< nodes x steps x densities, as in Accuracy/Work limit
  double step = 0;  ///< the mean length of a step
  bool has_pinned_fronts = false;
  bool has_edges =
      false;           ///< whether a condition on place makes a coefficient jump within the cells
  Diagnostics doubts;  ///< of errors that no comparison of runs can show
};

/// `census` has observed the whole run, which has ended in `state`. Collective.
Measurement measurement_of(const solver::DiscreteProblem& problem, const solver::State& state,
                           const output::Census& census, const solver::MapVariables& map_variables);

/// Returns the run with these parameter values, and with its steps scaled as by scale_steps().
solver::ModelInstance with_scaled_steps(const setup::CompiledScenario& compiled,
                                        const formula::Values& values,
                                        std::span<const double> class_widths, double factor,
                                        double longest = 1);

struct TrialOptions {
  std::optional<accuracy::ErrorIndicator>* indicator = nullptr;  ///< is made, and observes the run
  double nudge = 0;  ///< a relative change in the densities at the start and at each release
  double most_steps = HUGE_VAL;  ///< after more, the run throws std::runtime_error
};

/// Collective.
Measurement run_trial(const setup::CompiledScenario& compiled, solver::ModelInstance run,
                      const TrialOptions& options = {});

}  // namespace skerry::workflows
