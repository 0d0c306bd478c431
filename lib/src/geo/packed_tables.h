// Tables that only GDAL can get at: a sheet of an Excel workbook, and the text in a zip.
#pragma once

#include "geo/layer.h"
#include "support/csv.h"

#include <functional>

namespace skerry::geo {

/// The rows of the sheet that `request.layer` names, or of the only one that has any. Dates come as
/// text with the year first.
std::vector<CsvRow> read_workbook(const LayerRequest& request);

/// The bytes of the table that `request.layer` names, or of the only one. Nothing if the zip holds
/// shapes, or no table.
std::optional<std::string> read_zipped_table(const LayerRequest& request);

}  // namespace skerry::geo
