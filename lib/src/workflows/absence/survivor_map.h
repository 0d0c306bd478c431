// The probability distribution of the location of a single surviving animal.
#pragma once

#include "processes/traps/trap_reach.h"
#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// The probability density is proportional to the run's last densities, so a survivor is mostly
/// where the controls were not. If the run never has any animals in the zones, the density is
/// uniform. In both cases it is 0 on land where the species cannot live.
class SurvivorMap {
 public:
  /// `densities` may be empty. `compiled` must outlive this object.
  SurvivorMap(const setup::CompiledScenario& compiled, const scenario::Survey& survey,
              const std::vector<bool>& zones, std::span<const solver::Field> densities);

  /// Whether the zones have no land on which the species can live.
  [[nodiscard]] bool is_empty() const { return total_ == 0; }

  /// The probability that the survivor is in each of these pieces of land.
  [[nodiscard]] std::vector<double> shares_of(std::span<const processes::Home> homes) const;

  /// [owned node] The probability that it is there.
  [[nodiscard]] std::vector<double> at_nodes() const;

 private:
  /// Area times density for each piece of land, or 0 where the land is closed to the species.
  [[nodiscard]] std::vector<double> weights_of(std::span<const processes::Home> homes) const;

  const setup::CompiledScenario& compiled_;
  std::vector<bool> zones_;
  solver::EquationSystem system_;
  std::vector<formula::Expression> is_open_;  ///< [zone] positive where a survivor can be
  std::vector<double> density_;               ///< [node of the whole mesh]
  double total_ = 0;
};

}  // namespace skerry::workflows
