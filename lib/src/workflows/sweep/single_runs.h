#pragma once

#include "analysis/design.h"
#include "setup/compiled_scenario.h"
#include "workflows/resolution/companions.h"

#include <nlohmann/json_fwd.hpp>

namespace skerry::workflows {

/// Performs the single runs of a sweep, and is thread-safe after prepare(). If only numerical
/// parameter values vary, all runs share one CompiledScenario. Otherwise, runs still share a mesh
/// where they can.
class SweepRunner {
 public:
  SweepRunner(scenario::Section document, const analysis::Design& design,
              std::shared_ptr<setup::MeshCache> meshes)
      : document_(std::move(document)), design_(design), meshes_(std::move(meshes)) {}

  /// Returns the scenario of one run, with the checks that need no mesh.
  [[nodiscard]] scenario::Scenario scenario_of(std::size_t run) const;
  /// Compiles one run's scenario, for the others to share. Throws InputError if it is invalid.
  const setup::CompiledScenario& prepare(std::size_t run, const Notify& notify);

  /// Performs the run, and returns its journal record, which holds its outcome or its error.
  [[nodiscard]] nlohmann::json perform(std::size_t run) const;

  /// The files that any run reads; some may be listed twice.
  [[nodiscard]] std::vector<fs::path> files_of_all_runs() const;

  /// Returns the checksums of the data files and the model that this run has and the prepared run
  /// has not, or "" if there are none.
  [[nodiscard]] std::string own_inputs(std::size_t run) const;

 private:
  [[nodiscard]] std::string own_inputs(const scenario::Scenario& scenario) const;
  /// Returns the run's parameter values, or nothing if it needs a CompiledScenario of its own.
  [[nodiscard]] std::optional<formula::Values> values_of(std::size_t run) const;

  scenario::Section document_;
  const analysis::Design& design_;
  std::shared_ptr<setup::MeshCache> meshes_;
  std::optional<setup::CompiledScenario> shared_;
  std::shared_ptr<const Companions> companions_;  ///< of `shared_`
  std::vector<std::string> parameters_;  ///< [axis] the parameter's name, or "" for another key
};

}  // namespace skerry::workflows
