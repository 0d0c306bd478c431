// The cells and steps of a run, and the same scenario on other ones.
#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// What Skerry chooses for a scenario with automatic cells.
struct Resolution {
  double cell = 0;
  double zone_share = 1;  ///< a Coast size or a Zone size as a share of `cell`
  /// A coastline takes long to prepare, so larger cells than this are made by coarsening this mesh.
  double coarsest_meshed = HUGE_VAL;
  std::vector<mesh::SizeLimit> grading;
  scenario::Time time;
  std::vector<double> class_widths;  ///< [Ages]; empty if they are still to be chosen

  /// Keeps the scenario's End.
  [[nodiscard]] scenario::Scenario applied_to(scenario::Scenario scenario) const;
};

void fix_class_widths(std::vector<scenario::Ages>& ages, std::span<const double> widths);
std::vector<double> class_widths_of(const scenario::RunConfig& config);

/// Multiplies the steps, and the widths of age classes, by `factor`. Adaptive steps get the
/// tolerance that has this effect. A step cannot outlast a brief cull, so such events are divided
/// into `longest` / `factor` steps, where `longest` is the largest factor in the study.
void scale_steps(scenario::RunConfig& config, double factor, double longest = 1);

/// The order of convergence in that factor.
double order_in_steps(const scenario::RunConfig& config);

/// Returns the mesh with its cells `factor` times as large, where `factor` is 1/2, 2 or 4. `mesh`
/// is that of `domain`, and may be null. `domain` is updated. A coastline is meshed anew, since its
/// outline depends on the cell size too.
std::shared_ptr<const mesh::Mesh> scale_cells(scenario::Domain& domain,
                                              std::shared_ptr<const mesh::Mesh> mesh,
                                              double factor);

using SharedScenario = std::shared_ptr<const setup::CompiledScenario>;

/// The scenario, set up in silence on another mesh of its domain. Collective.
SharedScenario on_other_mesh(const scenario::Scenario& scenario,
                             std::shared_ptr<const mesh::Mesh> domain,
                             const Communicator& ranks = {});

/// Both of those together. The age classes stay as they are.
SharedScenario with_scaled_cells(const setup::CompiledScenario& compiled, double factor);

/// The side of a typical cell, before any grading.
double cell_size_of(const setup::CompiledScenario& compiled);

}  // namespace skerry::workflows
