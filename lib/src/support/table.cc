#include "support/table.h"

#include "support/text.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

namespace skerry {
namespace {

bool needs_apostrophe(std::string_view text) { return text.find_first_of("=+-@\t\r'") == 0; }

}  // namespace

std::string align_columns(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t c = 0; c < row.size(); ++c) {
      widths[c] = std::max(widths[c], character_count(row[c]));
    }
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      text += "  " + row[c] + std::string(widths[c] - character_count(row[c]), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string csv_text(std::string_view text) {
  std::string field = (needs_apostrophe(text) ? "'" : "") + std::string(text);
  if (field.find_first_of(",;\"\t\r\n") == std::string::npos) return field;
  return '"' + boost::replace_all_copy(field, "\"", "\"\"") + '"';
}

std::string from_csv_text(std::string_view field) {
  return std::string(field.starts_with('\'') ? field.substr(1) : field);
}

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      escaped += "&#" + std::to_string(c) + ";";
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
    }
  }
  return escaped;
}

}  // namespace skerry
