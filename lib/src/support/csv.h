// Splits delimited text (CSV, TSV and similar) into rows and fields, using libcsv.
#pragma once

#include "support/place.h"
#include "support/table.h"

#include <array>
#include <optional>

namespace skerry {

/// The possible separators, in the order in which they are tried.
constexpr std::array<char, 5> csv_separators = {';', '\t', '|', ',', ' '};

/// One row of a table. A row spans several lines if a quoted field contains line breaks.
struct CsvRow {
  int line = 0;             ///< the row's first line, counted from 1
  Row fields = {};          ///< trimmed, and without trailing empty fields
  std::size_t width = 0;    ///< the number of fields, including trailing empty ones
  bool is_comment = false;  ///< a comment line; its leading # is not part of `fields`
  bool has_bad_quotes = false;
};

/// Reads rows in the format of RFC 4180, with any separator. The separator ' ' stands for any run
/// of whitespace.
class CsvReader {
 public:
  /// `text` must outlive the reader.
  CsvReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// Returns the next row, or nullopt at the end of the text. A row with malformed quotes consumes
  /// only one line, so that reading can continue past a title that contains a quote.
  std::optional<CsvRow> next();

 private:
  [[nodiscard]] bool is_plain_tsv(std::string_view line) const;

  std::string_view rest_;
  char separator_;
  int line_ = 0;
  std::size_t last_width_ = 0;
};

/// Returns the first 200 non-empty rows, which are the ones searched for a header.
std::vector<CsvRow> first_rows(std::string_view text, char separator);

/// Throws InputError if the row has malformed quotes or more than `width` fields.
void require_sound_row(const CsvRow& row, std::size_t width, const std::string& file);

/// All the fields of one line, without their quotes.
Row csv_fields(std::string_view line, char separator = ',');

/// As to_number, with a decimal point or a decimal comma.
std::optional<double> to_decimal(std::string_view field);

/// Whether the field marks a missing value: it is empty, NA, NaN or similar.
bool is_missing(std::string_view field);

}  // namespace skerry
