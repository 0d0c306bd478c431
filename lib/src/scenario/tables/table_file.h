// Reads a table from a user's file: delimited text, a workbook, a zip file or a GIS file of points.
#pragma once

#include "geo/layer.h"
#include "scenario/tables/data_table.h"

namespace skerry::scenario {

/// What the caller expects of a table.
struct TableKind {
  std::size_t most_rows;
  std::string if_too_long;      ///< the advice in the error message if there are more rows
  Row headings;                 ///< likely headings, which distinguish the header from a title
  bool is_of_sites = false;     ///< allows bare coordinates, and features with several points
  bool is_always_text = false;  ///< read as text whatever the extension, never as a GIS file
};

/// Reads the table. `request.layer` selects a sheet, a file in a zip, or a layer. Throws InputError
/// if the table has no rows.
DataTable read_table(const geo::LayerRequest& request, const TableKind& kind, const Notify& notify);

}  // namespace skerry::scenario
