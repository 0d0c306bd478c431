// Reads the location of each row of a table.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

/// Returns the position of each row, or nullopt for a row with no coordinates. The list is empty if
/// the table has no coordinates at all. They come from a GIS file's points, the columns that the
/// keys X and Y name, the columns with the usual headings, or a column of WKT. Their coordinate
/// system comes from the key CRS, a column or a .prj file.
std::vector<std::optional<Position>> read_places(TableReader& reader, const SectionReader& section);

/// Whether an unused column seems to give the location of its row, in a form that cannot be read.
bool tells_where(const DataTable& table, std::size_t column);

}  // namespace skerry::scenario
