// Rows of text for a terminal or a CSV file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace skerry {

using Row = std::vector<std::string>;

/// The rows in aligned columns, each line indented by two spaces.
std::string align_columns(const std::vector<Row>& rows);

/// A name as a CSV field. One that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_text(std::string_view text);

/// Undoes that apostrophe.
std::string from_csv_text(std::string_view field);

/// Text for XML or HTML, in an element or in an attribute.
std::string xml_text(std::string_view text);

}  // namespace skerry
