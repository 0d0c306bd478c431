// Tables as people and spreadsheets save them.
#pragma once

#include <skerry/support/calendar.h>
#include <skerry/support/files.h>
#include <skerry/support/table.h>

#include <array>

namespace skerry {

/// In the order in which they are tried.
constexpr std::array<char, 5> csv_separators = {';', '\t', '|', ',', ' '};

struct TextRow {
  int line;  ///< where it starts, counted from 1
  std::string text;
};

/// The lines of a file, but those that a quoted field runs over are one row.
std::vector<TextRow> text_rows(const fs::path& file);

/// Without the empty fields at the end. Any run of blanks is one separator ' '.
Row fields_of(const std::string& row, char separator);

/// Whether the row starts with #, and is not a spreadsheet's error value.
bool is_remark(const std::string& row);

/// As to_number, with a decimal point or a decimal comma.
std::optional<double> to_decimal(std::string field);

/// Empty, NA, NaN and their like.
bool is_missing(const std::string& field);

/// The numbers of a column, with NaN for missing ones. The column as a whole shows whether its
/// commas are decimal ones; where it cannot, it is refused. `separator` is that of its table.
std::vector<double> column_numbers(const std::vector<Setting>& column, char separator);

/// The times of a column of numbers or of dates. Whether 03/04/2021 has the day first is read off
/// the other rows.
std::vector<double> column_times(const std::vector<Setting>& column, char separator,
                                 const Calendar& calendar);

}  // namespace skerry
