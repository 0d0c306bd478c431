// Splitting delimited text (CSV, TSV and their like) into rows and fields. libcsv does the work.
#pragma once

#include "support/place.h"
#include "support/table.h"

#include <array>
#include <optional>

namespace skerry {

/// In the order in which they are tried.
constexpr std::array<char, 5> csv_separators = {';', '\t', '|', ',', ' '};

/// One row of a table. It takes several lines if a quoted field has line breaks.
struct CsvRow {
  int line = 0;            ///< where it starts, counted from 1
  Row fields = {};         ///< trimmed, and without the empty ones at the end
  std::size_t width = 0;   ///< the number of fields, with those empty ones
  bool is_remark = false;  ///< it starts with #, which is not among its fields
  bool has_bad_quotes = false;
};

/// Reads rows as RFC 4180 has them, with any separator. The separator ' ' is any run of blanks.
class CsvReader {
 public:
  /// `text` must outlive the reader.
  CsvReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// Nothing at the end of the text. A row with bad quotes takes one line, so that reading can go
  /// on past a title.
  std::optional<CsvRow> next();

 private:
  [[nodiscard]] bool is_plain_tsv(std::string_view line) const;

  std::string_view rest_;
  char separator_;
  int line_ = 0;
  std::size_t last_width_ = 0;
};

/// The first rows of a text, among which its header is looked for.
std::vector<CsvRow> first_rows(std::string_view text, char separator);

/// Refuses a row whose quotes do not pair up, and one with more than `width` fields.
void require_sound_row(const CsvRow& row, std::size_t width, const std::string& file);

/// All the fields of one line, without their quotes.
Row csv_fields(std::string_view line, char separator = ',');

/// As to_number, with a decimal point or a decimal comma.
std::optional<double> to_decimal(std::string_view field);

/// Empty, NA, NaN and their like.
bool is_missing(std::string_view field);

}  // namespace skerry
