#pragma once

#include <skerry/study/simulation.h>
#include "workflows/absence/absence.h"

namespace skerry::workflows {

/// What `skerry run` does after the run of densities: the replicates, and the surveys.
class ReplicatesAndSurveys {
 public:
  static bool is_wanted(const scenario::RunConfig& config) {
    return config.chance.replicates > 0 || !config.surveys.empty();
  }

  /// Each rank holds `setup` whole. Refuses a survey that does not fit the map.
  ReplicatesAndSurveys(setup::CompiledScenario compiled, const Notify& notify)
      : compiled_(std::move(compiled)), surveys_(compiled_, notify) {}
  ReplicatesAndSurveys(const ReplicatesAndSurveys&) = delete;
  ReplicatesAndSurveys& operator=(const ReplicatesAndSurveys&) = delete;

  /// All that it may write.
  [[nodiscard]] std::vector<std::string> results() const;
  /// Those files that a resumed run must find again.
  [[nodiscard]] std::vector<std::string> stores(int ranks) const;

  /// Adds to the outcome, or marks the result unfinished. `densities` are those at the End, or none
  /// if the run was not on this same mesh. Collective.
  void perform(const RunOptions& options, std::vector<solver::Field> densities,
               setup::Warnings& warnings, const Communicator& world, RunResult& result) const;

 private:
  setup::CompiledScenario compiled_;
  Surveys surveys_;
};

}  // namespace skerry::workflows
