#pragma once

#include <skerry/solver/kinetics/seams.h>
#include <skerry/solver/nodal.h>
#include <skerry/solver/system.h>

namespace skerry::solver {

/// A scenario on one rank's part of a mesh: what each piece of the solver is built from.
struct Problem {
  Problem(scenario::Scenario the_scenario, System the_system,
          std::shared_ptr<const fem::Discretisation> the_space)
      : scenario(std::move(the_scenario)),
        system(std::move(the_system)),
        space(std::move(the_space)),
        groups(group_nodes(*space)),
        seams(scenario, system, *space, groups) {}

  scenario::Scenario scenario;
  System system;
  std::shared_ptr<const fem::Discretisation> space;
  std::vector<NodeGroup> groups;
  Seams seams;

  /// A program for the one expression that pick(zone's system) gives.
  template <class Pick>
  [[nodiscard]] NodalProgram at_nodes(Pick pick, const MapVariables& map_variables) const {
    std::vector<std::vector<Expression>> outputs;
    bool needs_state = false;
    for (const ZoneSystem& zone : system.zones) {
      outputs.push_back({pick(zone)});
      needs_state = needs_state || outputs.back().front().depends(formula::on_state);
    }
    return {outputs, needs_state ? system.densities : std::span<const Expression>(), *space, groups,
            map_variables};
  }
};

}  // namespace skerry::solver
