// Set up once, run many times. Every command, and the public Study, stands on this.
#pragma once

#include "setup/domain/assembled_mesh.h"
#include "setup/placement/nodal_supports.h"
#include "setup/warnings.h"
#include "solver/evolution.h"
#include "support/diagnostics.h"

namespace skerry::setup {

/// A scenario on its assembled mesh, with its formulas parsed and its parameters still variables.
/// It never changes, so threads may share it.
class CompiledScenario {
 public:
  /// Checks the scenario with its own values. Does not communicate. Throws InputError.
  CompiledScenario(scenario::Scenario scenario, AssembledMesh mesh, const Notify& notify);

  /// For a scenario that has been checked before, and found to lie here. Only its own values can be
  /// run.
  CompiledScenario(scenario::Scenario scenario, AssembledMesh mesh, solver::NodalSupports found,
                   std::span<const double> class_widths);

  [[nodiscard]] const scenario::Scenario& scenario() const { return scenario_; }
  [[nodiscard]] const AssembledMesh& mesh() const { return mesh_; }
  [[nodiscard]] const ZonedMesh& zoned() const { return *mesh_.zoned; }
  [[nodiscard]] const solver::ParsedScenario& parsed() const { return parsed_; }
  /// With the scenario's own values.
  [[nodiscard]] const scenario::RunConfig& config() const { return own_.config; }
  /// What was said of those values, and may not hold for others.
  [[nodiscard]] const Diagnostics& notes_on_values() const { return notes_on_values_; }

  /// The run with the scenario's own values.
  [[nodiscard]] solver::ModelInstance instantiate() const;

  /// The run with some other values, checked as the scenario's were. `origin` stands for their
  /// place in messages. Throws InputError.
  [[nodiscard]] solver::ModelInstance instantiate(const formula::Values& values,
                                                  const Notify& notify,
                                                  const std::string& origin = {}) const;

  /// The run, which is of these values, with the classes of those `ages`.
  [[nodiscard]] solver::ModelInstance with_ages(solver::ModelInstance run,
                                                const formula::Values& values,
                                                const std::vector<scenario::Ages>& ages) const;

  /// For values that a search tries: refused as above, but with no warnings, and with the age
  /// classes of the scenario's own values.
  [[nodiscard]] solver::ModelInstance instantiate_trial(const formula::Values& values) const;
  /// For values between others that have been checked. Only the events are checked again.
  [[nodiscard]] solver::ModelInstance instantiate_between(const formula::Values& values,
                                                          const formula::Courses& courses) const;
  [[nodiscard]] scenario::RunConfig config_for(const formula::Values& values) const {
    return config_with(solver::bind(parsed_.formulas, values));
  }

  /// The equations alone, unchecked, under another protocol.
  [[nodiscard]] solver::EquationSystem system(const formula::Values& values,
                                              const scenario::RunConfig& config) const {
    return {solver::bind(parsed_.formulas, values), config};
  }

  /// Collective.
  [[nodiscard]] solver::Evolution evolution(solver::ModelInstance instance) const {
    return {std::move(instance), mesh_.discrete_space, zoned().map_variables};
  }

  /// Costs more than the other checks, and is not repeated for other values.
  void warn_of_patches(const Notify& notify) const;

 private:
  void fit_to_the_map(const Notify& notify);
  [[nodiscard]] scenario::RunConfig config_with(const solver::Formulas& formulas) const;
  [[nodiscard]] solver::ModelInstance checked(const formula::Values& values,
                                              const std::string& origin, const Placed* known,
                                              const Notify& notify) const;
  [[nodiscard]] solver::ModelInstance placed(const formula::Values& values,
                                             const std::string& origin, const Placed* known,
                                             const Notify& notify) const;

  scenario::Scenario scenario_;
  AssembledMesh mesh_;
  solver::ParsedScenario parsed_;
  Placed own_;
  Diagnostics notes_on_values_;
};

}  // namespace skerry::setup
