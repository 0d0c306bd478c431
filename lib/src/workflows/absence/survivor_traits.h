// How easily a survivor is detected. An animal that has outlived a control is seldom an average one
// for a survey by the same method.
#pragma once

#include "processes/traps/trap_reach.h"
#include "setup/compiled_scenario.h"

namespace skerry::workflows {

class SurvivorTraits {
 public:
  /// Runs the densities, if some control shares the survey's traits.
  SurvivorTraits(const setup::CompiledScenario& compiled, const scenario::Survey& survey);

  /// [trait class] Its share of the survivors at the node that is nearest to `home`.
  [[nodiscard]] std::span<const double> at(const processes::Home& home) const;

 private:
  const mesh::Mesh& mesh_;
  std::vector<double> newborn_;
  std::map<int, std::vector<double>> by_node_;  ///< in the whole mesh; elsewhere as the newborn
};

}  // namespace skerry::workflows
