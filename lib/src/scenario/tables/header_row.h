// Finding a table's header among the rows at its top.
#pragma once

#include "support/csv.h"

#include <span>

namespace skerry::scenario {

struct HeaderRow {
  Row names = {};  ///< empty if there is no header
  int line = 0;    ///< the data start after this line
  char separator = ',';
  int known_names = 0;
  double score = 0;  ///< higher for a row that looks more like a header
};

/// Whether the field is a number, a date or a WKT geometry.
bool is_data(const std::string& field);

/// Returns the row that looks most like a header, judged mainly by how many of `headings` it
/// contains. The first such row wins a tie. Titles may precede the header, and the header may be a
/// comment line, as NumPy and secr write it.
HeaderRow find_header(std::span<const CsvRow> rows, char separator, const Row& headings);

/// As above, but tries each separator and uses the one that fits best.
HeaderRow find_header(std::string_view text, const Row& headings);

/// Infers the column names of a list of sites that has no header. The columns must be two
/// coordinates, which may follow a name, or a WKT geometry. Returns nullopt if the list has a
/// header or its columns are ambiguous.
std::optional<HeaderRow> assume_header(std::string_view text);

}  // namespace skerry::scenario
