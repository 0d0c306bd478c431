// Where each row of a table is.
#pragma once

#include "scenario/tables/table_reader.h"

namespace skerry::scenario {

/// [row], with nothing where a row has no coordinates; or no entries, if the table has none. They
/// are a GIS file's points, the columns that the keys X and Y name, those with the usual headings,
/// or a column of WKT. Their system is from the key CRS, from a column, or from a .prj file.
std::vector<std::optional<Position>> read_places(TableReader& reader, const SectionReader& section);

/// Whether an unused column may say where its row is, though not in a form that can be read.
bool tells_where(const DataTable& table, std::size_t column);

}  // namespace skerry::scenario
