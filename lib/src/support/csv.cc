#include "support/csv.h"

#include "support/limits.h"
#include "support/text.h"

#include <csv.h>
#include <fmt/format.h>

#include <algorithm>

namespace skerry {
namespace {

/// libcsv cannot turn quoting off, so it is given a quote character that never occurs in text.
constexpr char no_quote = '\x02';

/// libcsv's parser, for one row.
class Parser {
 public:
  Parser(char separator, char quote, unsigned char options) {
    csv_init(&parser_, options);
    csv_set_delim(&parser_, separator);
    csv_set_quote(&parser_, quote);
  }
  ~Parser() { csv_free(&parser_); }
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;

  /// Returns false if the quotes are malformed.
  bool add_line(std::string_view line) {
    csv_set_blk_size(&parser_, line.size() + 128);
    return add(line) && add("\n");
  }
  /// Ends a field whose quote is still open.
  void close() { csv_fini(&parser_, take_field, end_row, this); }

  Row fields;
  bool is_complete = false;

 private:
  bool add(std::string_view text) {
    return csv_parse(&parser_, text.data(), text.size(), take_field, end_row, this) == text.size();
  }

  static void take_field(void* text, std::size_t size, void* self) {
    Row& row = static_cast<Parser*>(self)->fields;
    if (row.size() > limits::columns) return;  // the row will be rejected as too wide
    row.push_back(trim({static_cast<const char*>(text), size}));
    std::ranges::replace(row.back(), '\n', ' ');
  }
  static void end_row(int /*terminator*/, void* self) {
    static_cast<Parser*>(self)->is_complete = true;
  }

  csv_parser parser_{};
};

Row split_line(std::string_view line, char separator, char quote) {
  Parser parser(separator, quote, 0);
  parser.add_line(line);
  parser.close();
  return std::move(parser.fields);
}

/// Whether any field starts with a quote. If none does, quotes are ordinary characters, as in
/// `6" pipe`.
bool has_quoted_field(std::string_view line, char separator) {
  char last = separator;
  for (const char c : line) {
    if (c == '"' && last == separator) return true;
    if (c != ' ' || separator == ' ') last = c;
  }
  return false;
}

/// Whether the line is a comment. It must start with #, but not with a spreadsheet's error value.
bool is_comment(std::string_view line) {
  const std::string text = trim(line.substr(0, 100));
  return text.starts_with('#') &&
         std::ranges::none_of(
             std::array{"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"},
             [&](const char* value) { return text.starts_with(value); });
}

}  // namespace

/// Whether `line` is a complete tab-separated row, judged by its having as many tabs as the rows
/// before and after it. Such files (GBIF's, for example) use no quoting, and may have a quote
/// character anywhere.
bool CsvReader::is_plain_tsv(std::string_view line) const {
  if (separator_ != '\t') return false;
  std::string_view rest = rest_;
  const std::string_view following = take_line(rest);
  const auto tabs = std::ranges::count(line, '\t');
  return tabs > 0 && tabs + 1 == static_cast<std::ptrdiff_t>(last_width_) &&
         (rest_.empty() || (following.empty() && rest.empty()) ||
          std::ranges::count(following, '\t') == tabs);
}

std::optional<CsvRow> CsvReader::next() {
  if (rest_.empty()) return std::nullopt;
  std::string_view line = take_line(rest_);
  CsvRow row{.line = ++line_, .is_comment = is_comment(line)};
  if (row.is_comment) line.remove_prefix(line.find('#') + 1);
  const std::string squeezed = separator_ == ' ' ? squeeze(line) : "";
  if (separator_ == ' ') line = squeezed;

  if (!has_quoted_field(line, separator_)) {
    row.fields = split_line(line, separator_, no_quote);
  } else if (row.is_comment) {
    row.fields = split_line(line, separator_, '"');
  } else if (is_plain_tsv(line)) {
    row.fields = split_line(line, separator_, no_quote);
    for (std::string& field : row.fields) {
      if (field.size() > 1 && field.starts_with('"') && field.ends_with('"'))
        field = csv_fields(field, separator_).front();
    }
  } else {
    Parser parser(separator_, '"', CSV_STRICT);
    std::string_view rest = rest_;
    int further_lines = 0;
    bool is_sound = parser.add_line(line);
    for (; is_sound && !parser.is_complete && !rest.empty(); ++further_lines) {
      const std::string_view more = take_line(rest);
      // If two consecutive lines end in a ditto mark ("), the second line would be read as one
      // quoted field. Treat that as malformed.
      const std::string mark = {separator_, '"'};
      is_sound = !(line.ends_with(mark) && more.ends_with(mark)) && parser.add_line(more);
    }
    row.has_bad_quotes = !is_sound || !parser.is_complete;
    row.fields =
        row.has_bad_quotes ? split_line(line, separator_, no_quote) : std::move(parser.fields);
    if (!row.has_bad_quotes) {
      rest_ = rest;
      line_ += further_lines;
    }
  }
  row.width = row.fields.size();
  while (!row.fields.empty() && row.fields.back().empty()) row.fields.pop_back();
  if (!row.fields.empty() && !row.is_comment) last_width_ = row.width;
  return row;
}

std::vector<CsvRow> first_rows(std::string_view text, char separator) {
  constexpr std::size_t most = 200;
  std::vector<CsvRow> rows;
  CsvReader reader(text, separator);
  while (rows.size() < most) {
    std::optional<CsvRow> row = reader.next();
    if (!row) break;
    if (!row->fields.empty()) rows.push_back(std::move(*row));
  }
  return rows;
}

void require_sound_row(const CsvRow& row, std::size_t width, const std::string& file) {
  if (row.has_bad_quotes)
    refuse({file, row.line},
           "a double quote in this row opens a field and does not close it properly. Remove the "
           "quote; or put the whole field in quotes, with each quote inside it written twice.");
  if (row.fields.size() > width)
    refuse({file, row.line},
           fmt::format("this row has {} values where {} are expected. Put text with commas in "
                       "double quotes; with decimal commas, separate the columns by semicolons.",
                       row.fields.size(), width));
}

Row csv_fields(std::string_view line, char separator) {
  Row fields = split_line(line, separator, '"');
  if (fields.empty()) fields.emplace_back();
  return fields;
}

std::optional<double> to_decimal(std::string_view field) {
  std::string text(field);
  std::ranges::replace(text, ',', '.');
  return to_number(text);
}

bool is_missing(std::string_view field) {
  constexpr std::array<std::string_view, 7> spellings = {"",    "na",   "n/a", "#n/a",
                                                         "nan", "null", "-"};
  return field.size() < 5 && std::ranges::count(spellings, lower_case(field)) > 0;
}

}  // namespace skerry
