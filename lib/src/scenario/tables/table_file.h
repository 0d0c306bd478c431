// From a user's file to a table: delimited text, a workbook, a zip, or a GIS file of points.
#pragma once

#include "geo/layer.h"
#include "scenario/tables/data_table.h"

namespace skerry::scenario {

/// What a table is read for.
struct TableKind {
  std::size_t most_rows;
  std::string if_too_long;  ///< the remedy
  Row headings;             ///< that it is likely to have, by which its header is told from a title
  bool is_of_sites = false;  ///< it may then be coordinates alone, or have several points in a row
  bool is_always_text = false;  ///< under any extension, since it is never a GIS file
};

/// `request.layer` picks a sheet, a file in a zip, or a layer. Refuses a table with no rows.
DataTable read_table(const geo::LayerRequest& request, const TableKind& kind, const Notify& notify);

}  // namespace skerry::scenario
