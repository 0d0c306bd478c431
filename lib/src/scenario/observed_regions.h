// Reads the region of each row of observations: a point, plot, zone, island or the whole domain.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

/// [row] An entry is empty if the row lacks a location although other rows have one.
std::vector<std::optional<Region>> read_regions(TableReader& reader, const SectionReader& section);

}  // namespace skerry::scenario
