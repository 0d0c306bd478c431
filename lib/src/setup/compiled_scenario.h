// A scenario that is compiled once and run many times. The commands and Study are built on it.
#pragma once

#include "setup/domain/assembled_mesh.h"
#include "setup/placement/nodal_supports.h"
#include "setup/validate.h"
#include "setup/warnings.h"
#include "solver/evolution.h"
#include "support/diagnostics.h"

namespace skerry::setup {

/// A scenario on its assembled mesh, with its formulas parsed and its parameters still variables.
/// It never changes, so threads may share it.
class CompiledScenario {
 public:
  /// Checks the scenario with its own parameter values. Does not communicate. Throws InputError.
  CompiledScenario(scenario::Scenario scenario, AssembledMesh mesh, const Notify& notify);

  /// For a prepared scenario, which is already checked and has the nodal supports `found`. It can
  /// be run only with its own parameter values.
  CompiledScenario(scenario::Scenario scenario, AssembledMesh mesh, solver::NodalSupports found,
                   std::span<const double> class_widths);

  [[nodiscard]] const scenario::Scenario& scenario() const { return scenario_; }
  [[nodiscard]] const AssembledMesh& mesh() const { return mesh_; }
  [[nodiscard]] const ZonedMesh& zoned() const { return *mesh_.zoned; }
  [[nodiscard]] const solver::ParsedScenario& parsed() const { return parsed_; }
  /// The run configuration for the scenario's own parameter values.
  [[nodiscard]] const scenario::RunConfig& config() const { return own_.config; }
  /// The diagnostics for those values, which may not apply to other values.
  [[nodiscard]] const Diagnostics& notes_on_values() const { return notes_on_values_; }

  /// Returns the model instance for the scenario's own parameter values.
  [[nodiscard]] solver::ModelInstance instantiate() const;

  /// Returns the model instance for other values, with the same checks. Messages name `origin` as
  /// the source of the values. Throws InputError.
  [[nodiscard]] solver::ModelInstance instantiate(const formula::Values& values,
                                                  const Notify& notify,
                                                  const std::string& origin = {}) const;

  /// Returns `run`, which must have been made with `values`, with the age classes of `ages`.
  [[nodiscard]] solver::ModelInstance with_ages(solver::ModelInstance run,
                                                const formula::Values& values,
                                                const std::vector<scenario::Ages>& ages) const;

  /// For the trial values of a search. Validates them without warnings, and keeps the age classes
  /// of the scenario's own values.
  [[nodiscard]] solver::ModelInstance instantiate_trial(const formula::Values& values) const;
  /// For values that lie between values already checked. Only the events are checked again.
  [[nodiscard]] solver::ModelInstance instantiate_between(const formula::Values& values,
                                                          const formula::Courses& courses) const;
  [[nodiscard]] scenario::RunConfig config_for(const formula::Values& values) const {
    return config_with(solver::bind(parsed_.formulas, values));
  }

  /// Places the forms of an instance again, after its run configuration has been changed.
  [[nodiscard]] solver::NodalSupports supports_for(const solver::ModelInstance& run) const;
  /// Returns only the equations, without checks, for the given run configuration.
  [[nodiscard]] solver::EquationSystem system(const formula::Values& values,
                                              const scenario::RunConfig& config) const {
    return {solver::bind(parsed_.formulas, values), config};
  }

  /// Collective.
  [[nodiscard]] solver::Evolution evolution(solver::ModelInstance instance) const {
    return {std::move(instance), mesh_.discrete_space, zoned().map_variables};
  }

  /// Warns of patches too narrow for the mesh. It is costly, and not repeated for other values.
  void warn_of_patches(const Notify& notify) const;

 private:
  void resolve_mesh_defaults(const Notify& notify);
  [[nodiscard]] scenario::RunConfig config_with(const solver::Formulas& formulas,
                                                const Notify& notify = ignore_diagnostic) const;
  [[nodiscard]] solver::ModelInstance checked(const formula::Values& values,
                                              const std::string& origin,
                                              const ConfigWithSupports* known,
                                              const Notify& notify) const;
  [[nodiscard]] solver::ModelInstance placed(const formula::Values& values,
                                             const std::string& origin,
                                             const ConfigWithSupports* known, const Notify& notify,
                                             Sampling sampling) const;

  scenario::Scenario scenario_;
  AssembledMesh mesh_;
  solver::ParsedScenario parsed_;
  ConfigWithSupports own_;
  Diagnostics notes_on_values_;
};

}  // namespace skerry::setup
