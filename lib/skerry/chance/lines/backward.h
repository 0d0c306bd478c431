// The chance w(x, t) that the line of one animal at x lasts to the End, if animals live and die
// independently. It is solved from the End, where it is 1, back to the start.
#pragma once

#include <skerry/chance/lines/breeding.h>
#include <skerry/chance/lines/trajectory.h>

namespace skerry::chance {

struct Lines {
  double all_ended = 1;        ///< the chance, for the scenario's animals and those that arrive
  std::vector<Field> lasting;  ///< [member] w at the time of landing
  bool needs_company = false;  ///< as in Breeding
};

/// The world's focus is the lineage. `events` are all that steps must land on, `landing` among
/// them. `start` are the densities at Chance::from.
Lines solve_lines(World& world, const model::SpeciesList& lineage, const Trajectory& trajectory,
                  Company company, std::span<const solver::Event> events,
                  const solver::Forcing& forcing, double landing, const std::vector<Field>& start,
                  const solver::MapVariables& map_variables);

}  // namespace skerry::chance
