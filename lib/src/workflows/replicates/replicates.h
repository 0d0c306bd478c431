#pragma once

#include <skerry/study/simulation.h>
#include "output/folder.h"
#include "stochastic/simulator.h"
#include "workflows/replicates/record.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

/// Changes to the scenario that apply to a set of replicates.
struct Variation {
  formula::Values values = {};
  formula::Courses courses = {};
  std::function<void(solver::ModelInstance&)> edit = {};  ///< is applied last
  bool has_usual_variation = false;  ///< see stochastic::assume_usual_variation()
};

/// Runs replicates on one thread.
class Replicates {
 public:
  /// `compiled` must outlive this object, and its mesh must not be partitioned. `run` is its
  /// instance for the variation's values.
  Replicates(const setup::CompiledScenario& compiled, solver::ModelInstance run,
             Variation variation = {})
      : compiled_(compiled), run_(std::move(run)), variation_(std::move(variation)) {}

  void run(std::size_t replicate, const stochastic::Simulator::Observer& observe) {
    simulator_for(replicate).run(key_of(replicate), observe);
  }
  /// The parts of run(), for a caller that pauses a replicate.
  stochastic::Simulator& simulator_for(std::size_t replicate);
  [[nodiscard]] RandomKey key_of(std::size_t replicate) const {
    return {run_.config.chance.seed, replicate};
  }
  /// The run configuration of the latest replicate. With a Posterior, each has its own.
  [[nodiscard]] const scenario::RunConfig& config() const { return run_.config; }

  /// Call it only from within run(), or after it.
  [[nodiscard]] const stochastic::Failures& failures() const { return simulator_->failures(); }

 private:
  const setup::CompiledScenario& compiled_;
  solver::ModelInstance run_;
  Variation variation_;
  std::unique_ptr<stochastic::Simulator> simulator_;
};

/// Runs the replicates that are not yet stored, on all threads and ranks, and writes their tables
/// and maps. Returns the contents of chance.json on the first rank; `folder` is null on the others.
/// Throws Stopped on all ranks if one is asked to stop. `survey_means` receives the means of
/// Surveys::observe().
nlohmann::ordered_json run_replicates(const setup::CompiledScenario& compiled,
                                      const Surveys& surveys, const RunOptions& options,
                                      output::Folder* folder, const Notify& notify,
                                      const Communicator& world, std::vector<double>& survey_means);

}  // namespace skerry::workflows
