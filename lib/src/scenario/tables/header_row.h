// Finding a table's header among the rows at its top.
#pragma once

#include "support/csv.h"

#include <span>

namespace skerry::scenario {

struct HeaderRow {
  Row names = {};  ///< empty if there is no header
  int line = 0;    ///< the data come after this one
  char separator = ',';
  int known_names = 0;
  double score = 0;  ///< the higher, the more it looks like a header
};

/// Whether it is a number, a date or a shape.
bool is_data(const std::string& field);

/// The first of the rows that have most of `headings`. Titles may stand above it, and it may be a
/// remark, as NumPy and secr write it.
HeaderRow find_header(std::span<const CsvRow> rows, char separator, const Row& headings);

/// The same, with the separator that fits best.
HeaderRow find_header(std::string_view text, const Row& headings);

/// Names for the columns of a list of sites that has none: two coordinates, which may follow a
/// name; or a shape. Nothing if the list has a header, or its columns are unclear.
std::optional<HeaderRow> assume_header(std::string_view text);

}  // namespace skerry::scenario
