#pragma once

#include <skerry/chance/lines/trajectory.h>
#include <skerry/chance/world.h>

namespace skerry::chance {

/// [node] The share of a lone animal's chance of founding a line that is left once its young crowd
/// one another. A rock with room for two keeps none for long, whatever the rates of one. Each patch
/// counts as well mixed, with its mean rates from `landing` to the End and with no control.
Field room_for_lines(World& world, const model::SpeciesList& lineage, const Trajectory& residents,
                     double landing, const solver::MapVariables& map_variables);

}  // namespace skerry::chance
