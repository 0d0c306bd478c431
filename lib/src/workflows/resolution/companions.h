// Estimates the errors of a run on given cells, from companion runs with other cells and steps.
#pragma once

#include "workflows/resolution/resolution.h"
#include "workflows/resolution/trial.h"

#include <mutex>

namespace skerry::workflows {

/// Work that takes about a tenth of a second, and so is small beside starting the program.
constexpr double negligible_work = 3e6;

/// Keeps the companions' meshes for further runs. Threads may share it.
class Companions {
 public:
  /// `own` is the scenario on its own whole mesh, or null if that is no longer at hand.
  Companions(scenario::Scenario scenario, SharedScenario own);

  /// One run of the scenario.
  struct Subject {
    const Measurement& measurement;
    formula::Values values = {};
    std::vector<double> class_widths = {};
  };

  /// The first trial is the run itself. The others are finer if that takes at most `spare_work`,
  /// since finer runs tell more. Otherwise they are coarser, and take about a fifth of the run's
  /// work. Collective over `ranks`.
  [[nodiscard]] std::vector<accuracy::Trial> trials_for(const Subject& subject, double spare_work,
                                                        const Communicator& ranks = {}) const;

  /// Makes the runs with the steps and then the cells halved, up to `halvings` times each. `each`
  /// is told of every one.
  using Listener = std::function<void(const accuracy::Trial&, const Measurement&)>;
  [[nodiscard]] std::vector<accuracy::Trial> finer_trials(const Subject& subject, int halvings,
                                                          const Listener& each = {}) const;

  /// The work of finer_trials(), including that of their meshes.
  [[nodiscard]] double work_of_finer(const Measurement& measurement, int halvings) const;

 private:
  [[nodiscard]] SharedScenario on_cells(double factor, const Subject& subject,
                                        const Communicator& ranks) const;
  [[nodiscard]] std::vector<accuracy::Trial> coarser_trials(const Subject& subject,
                                                            const Communicator& ranks) const;
  [[nodiscard]] int dimension() const;

  scenario::Scenario scenario_;
  mutable std::recursive_mutex mutex_;
  mutable std::map<double, SharedScenario> by_factor_;
};

}  // namespace skerry::workflows
