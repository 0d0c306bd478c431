// Formatting and escaping of text for a terminal, a CSV file or XML.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace skerry {

using Row = std::vector<std::string>;

/// The rows in aligned columns, each line indented by two spaces.
std::string align_columns(const std::vector<Row>& rows);

/// Returns the text as a CSV field, quoted if necessary. Text that a spreadsheet would run as a
/// formula gets a leading apostrophe.
std::string csv_text(std::string_view text);

/// Removes the leading apostrophe that csv_text() may have added.
std::string from_csv_text(std::string_view field);

/// Escapes the text for use in an XML or HTML element or attribute.
std::string xml_text(std::string_view text);

}  // namespace skerry
