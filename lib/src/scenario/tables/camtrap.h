// Camtrap DP, the standard for the data of camera traps (https://camtrap-dp.tdwg.org). Its
// observations have no places and no zeros; those come from its deployments.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

bool is_camtrap_observations(const TableReader& reader);

/// The deployments, each with four more columns: `count`, the animals in all its events; `events`;
/// `nights`; and `date`, which is its middle, or its end if the section has a Since. Each condition
/// of the section's Select holds for whichever of the two tables has its column. `check` sees the
/// observations that are picked.
std::unique_ptr<TableReader> counts_by_deployment(TableReader& observations,
                                                  const SectionReader& section,
                                                  const std::function<void(TableReader&)>& check);

}  // namespace skerry::scenario
