// Tables that are extracted through GDAL: a sheet of an Excel workbook, or a text file in a zip.
#pragma once

#include "geo/layer.h"
#include "support/csv.h"

#include <functional>

namespace skerry::geo {

/// The rows of the sheet that `request.layer` names, or of the only sheet that is not empty. Dates
/// are returned as text, with the year first.
std::vector<CsvRow> read_workbook(const LayerRequest& request);

/// The bytes of the table that `request.layer` names, or of the only table in the zip. Returns
/// nothing if the zip holds vector data, or no table.
std::optional<std::string> read_zipped_table(const LayerRequest& request);

}  // namespace skerry::geo
