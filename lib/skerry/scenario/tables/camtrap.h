// Camtrap DP, the standard for the data of camera traps (https://camtrap-dp.tdwg.org). Its
// observations have no places and no zeros; those come from its deployments.
#pragma once

#include <skerry/scenario/tables/table_reader.h>

namespace skerry::scenario {

bool is_camtrap_observations(const TableReader& reader);

/// The deployments, each with four more columns: `count`, the animals in all its events; `events`;
/// `nights`; and `date`, which is its middle, or its end if the section has a Since.
DataTable counts_by_deployment(TableReader& observations, const SectionReader& section);

}  // namespace skerry::scenario
