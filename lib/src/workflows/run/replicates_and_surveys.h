#pragma once

#include <skerry/study/simulation.h>
#include "workflows/absence/absence.h"
#include "workflows/absence/declaration.h"

namespace skerry::workflows {

/// The stochastic replicates and the surveys, which follow the deterministic run in `skerry run`.
class ReplicatesAndSurveys {
 public:
  static bool is_wanted(const scenario::RunConfig& config) {
    return config.chance.replicates > 0 || !config.surveys.empty();
  }

  /// `compiled` must hold the whole mesh on each rank. Refuses a survey that does not fit the map.
  ReplicatesAndSurveys(setup::CompiledScenario compiled, const Notify& notify)
      : compiled_(std::move(compiled)),
        surveys_(compiled_, notify),
        declarations_(compiled_, notify) {}
  ReplicatesAndSurveys(const ReplicatesAndSurveys&) = delete;
  ReplicatesAndSurveys& operator=(const ReplicatesAndSurveys&) = delete;

  /// Returns the names of all result files that perform() may write.
  [[nodiscard]] std::vector<std::string> results() const;
  /// Returns the names of the files of finished replicates, which a resumed run reads back.
  [[nodiscard]] std::vector<std::string> stores(int ranks) const;

  /// Appends to `result.outcome`, or marks `result` unfinished if it is stopped. `densities` are
  /// the run's final ones, or empty if the run used a partitioned or prepared mesh. Collective.
  void perform(const RunOptions& options, std::vector<solver::Field> densities,
               setup::Warnings& warnings, const Communicator& world, RunResult& result) const;

 private:
  setup::CompiledScenario compiled_;
  Surveys surveys_;
  Declarations declarations_;
};

}  // namespace skerry::workflows
