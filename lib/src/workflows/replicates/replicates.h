#pragma once

#include <skerry/study/simulation.h>
#include "output/folder.h"
#include "stochastic/simulator.h"
#include "workflows/replicates/record.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

/// How some replicates differ from those of the scenario.
struct Variation {
  formula::Values values = {};
  formula::Courses courses = {};
  std::function<void(solver::ModelInstance&)> edit = {};  ///< is applied last
};

/// One thread's means of running replicates.
class Replicates {
 public:
  /// `setup`, which one rank holds whole, must outlive this object. `run` is its own with the
  /// variation's values.
  Replicates(const setup::CompiledScenario& compiled, solver::ModelInstance run,
             Variation variation = {})
      : compiled_(compiled), run_(std::move(run)), variation_(std::move(variation)) {}

  void run(std::size_t replicate, const stochastic::Simulator::Observer& observe);
  /// That of the latest replicate, which under a Posterior has values of its own.
  [[nodiscard]] const scenario::RunConfig& config() const { return run_.config; }

 private:
  const setup::CompiledScenario& compiled_;
  solver::ModelInstance run_;
  Variation variation_;
  std::unique_ptr<stochastic::Simulator> simulator_;
};

/// Runs the replicates that the folder lacks, on all threads and ranks, and writes their tables and
/// maps. Returns, on the first rank, what chance.json is to hold. Throws Stopped on all ranks if
/// one is asked to stop. `folder` is null but on the first. `survey_means` gets the means of
/// Surveys::observe().
nlohmann::ordered_json run_replicates(const setup::CompiledScenario& compiled,
                                      const Surveys& surveys, const RunOptions& options,
                                      output::Folder* folder, const Notify& notify,
                                      const Communicator& world, std::vector<double>& survey_means);

}  // namespace skerry::workflows
