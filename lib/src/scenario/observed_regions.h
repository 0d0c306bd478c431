// The land that each row of observations is about: a place, a plot, a zone, an island, or all.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

/// [row], with nothing for a row that lacks the place which the others have.
std::vector<std::optional<Region>> read_regions(TableReader& reader, const SectionReader& section);

}  // namespace skerry::scenario
