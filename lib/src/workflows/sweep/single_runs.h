// The single runs of a sweep.
#pragma once

#include "analysis/design.h"
#include "setup/compiled_scenario.h"

#include <nlohmann/json_fwd.hpp>

namespace skerry::workflows {

/// Safe to share between threads, once prepared. Where only the numbers of parameters are varied,
/// all runs have one CompiledScenario; otherwise those that differ in nothing that shapes the mesh
/// share that.
class Trials {
 public:
  Trials(scenario::Section document, const analysis::Design& design,
         std::shared_ptr<setup::MeshCache> meshes)
      : document_(std::move(document)), design_(design), meshes_(std::move(meshes)) {}

  /// The scenario of one run, checked as far as can be without its mesh.
  [[nodiscard]] scenario::Scenario scenario_of(std::size_t run) const;
  /// Sets up one run, for the others to share. Throws InputError if that run is unsound.
  const setup::CompiledScenario& prepare(std::size_t run, const Notify& notify);

  /// The run's record for the journal: its outcome, or its error.
  [[nodiscard]] nlohmann::json perform(std::size_t run) const;

  /// The files that any run reads; some may be listed twice.
  [[nodiscard]] std::vector<fs::path> files_of_all_runs() const;

  /// The checksums of the files and the model that a run has, and the prepared one has not. Empty
  /// if there are none.
  [[nodiscard]] std::string own_inputs(std::size_t run) const;

 private:
  [[nodiscard]] std::string own_inputs(const scenario::Scenario& scenario) const;
  /// Nothing if the run needs a CompiledScenario of its own.
  [[nodiscard]] std::optional<formula::Values> values_of(std::size_t run) const;

  scenario::Section document_;
  const analysis::Design& design_;
  std::shared_ptr<setup::MeshCache> meshes_;
  std::optional<setup::CompiledScenario> shared_;
  std::vector<std::string> parameters_;  ///< [axis]; empty text for any other key
};

}  // namespace skerry::workflows
