// Reads Camtrap DP, the standard for camera-trap data (https://camtrap-dp.tdwg.org). Its table of
// observations has no locations and no zero counts, so both come from its table of deployments.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

bool is_camtrap_observations(const TableReader& reader);

/// Returns the table of deployments with four more columns: `count` (the animals in all of a
/// deployment's events), `events`, `nights` and `date`. The date is the middle of the deployment,
/// or its end if the section sets Since. Each condition in the section's Select applies to
/// whichever of the two tables has that column. `check` is called on the selected observations.
std::unique_ptr<TableReader> counts_by_deployment(TableReader& observations,
                                                  const SectionReader& section,
                                                  const std::function<void(TableReader&)>& check);

}  // namespace skerry::scenario
