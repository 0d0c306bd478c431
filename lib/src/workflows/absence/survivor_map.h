// Where one survivor is likely to be.
#pragma once

#include "setup/compiled_scenario.h"
#include "setup/placement/trap_reach.h"

namespace skerry::workflows {

/// A survivor is placed as the run's last densities are, so it is mostly where the controls
/// were not. If the run never has any in the zones, it is anywhere with equal chance. Either way it
/// is only on land that it can live on.
class SurvivorMap {
 public:
  /// `densities` may be empty. `setup` must outlive this object.
  SurvivorMap(const setup::CompiledScenario& compiled, const scenario::Survey& survey,
              const std::vector<bool>& zones, std::span<const solver::Field> densities);

  /// Whether the zones have no such land.
  [[nodiscard]] bool is_empty() const { return total_ == 0; }

  /// The chance that it is in each of these homes.
  [[nodiscard]] std::vector<double> shares_of(std::span<const setup::Home> homes) const;

 private:
  /// Area times density, or 0 on closed land.
  [[nodiscard]] std::vector<double> weights_of(std::span<const setup::Home> homes) const;

  const setup::CompiledScenario& compiled_;
  solver::EquationSystem system_;
  std::vector<formula::Expression> is_open_;  ///< [zone]
  std::vector<double> density_;               ///< [node of the whole mesh]
  double total_ = 0;
};

}  // namespace skerry::workflows
