#include "scenario/tables/numbers.h"

#include "support/csv.h"
#include "support/headings.h"
#include "support/text.h"

#include <fmt/format.h>

#include <regex>

namespace skerry::scenario {
namespace {

bool matches(std::string_view text, const std::regex& pattern) {
  return text.size() < 40 && std::regex_match(text.begin(), text.end(), pattern);
}

/// Throws InputError if every point in the column could be a thousands separator. In a file that is
/// separated by semicolons, 1.200 is as likely to mean 1200 as 1.2.
void require_plain_points(const DataTable& table, std::size_t column) {
  static const std::regex either(R"([-+]?[1-9]\d{0,2}\.\d{3})");
  std::optional<std::size_t> doubtful;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    if (cell.find('.') == std::string::npos) continue;
    if (!matches(cell, either)) return;
    if (!doubtful) doubtful = row;
  }
  if (!doubtful) return;
  const Setting cell = table.setting(*doubtful, column);
  refuse(cell.place, "the point in " + quote(cell.value) +
                         " may mark decimals or thousands. Leave out marks for thousands; or, if "
                         "it is decimal, part the columns by commas.");
}

/// Returns the column's decimal mark, '.' or ',', or 0 if the column contains no comma.
char decimal_mark(const DataTable& table, std::size_t column) {
  static const std::regex point_last(
      R"([-+]?[1-9]\d{0,2}(,\d{3})+\.\d*|[-+]?[1-9]\d{0,2}(,\d{3}){2,})");
  static const std::regex either(R"([-+]?[1-9]\d{0,2},\d{3})");
  std::optional<std::size_t> doubtful;
  bool has_point = false;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    has_point = has_point || cell.find('.') != std::string::npos;
    if (cell.find(',') == std::string::npos) continue;
    if (matches(cell, point_last)) return '.';
    if (!matches(cell, either)) return ',';
    if (!doubtful) doubtful = row;
  }
  if (!doubtful) return 0;
  if (table.separator() == ';' && !has_point) return ',';
  const Setting cell = table.setting(*doubtful, column);
  refuse(cell.place, "the comma in " + quote(cell.value) +
                         " may mark decimals or thousands. Write numbers with a decimal point, and "
                         "no mark for thousands.");
}

/// Rewrites a number whose decimal mark is `mark` with a decimal point and no thousands separators.
std::string plain_number(std::string text, char mark) {
  static const std::regex spaced(R"([-+]?[1-9]\d{0,2}([ ']\d{3})+([.,]\d*)?)");
  static const std::regex by_commas(R"([-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?)");
  static const std::regex by_points(R"([-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?)");
  if (text.find_first_of(" '") != std::string::npos && matches(text, spaced))
    std::erase_if(text, [](char c) { return c == ' ' || c == '\''; });
  if (mark == '.' && matches(text, by_commas)) std::erase(text, ',');
  if (mark == ',' && matches(text, by_points)) std::erase(text, '.');
  if (mark == ',') std::ranges::replace(text, ',', '.');
  return text;
}

std::optional<Unit> unit_in_cell(std::string_view cell) {
  const std::size_t digit = cell.find_last_of("0123456789");
  return digit == std::string::npos ? std::nullopt : unit_named(trim(cell.substr(digit + 1)));
}

}  // namespace

std::vector<double> numbers_in(const DataTable& table, std::size_t column) {
  const char mark = decimal_mark(table, column);
  if (mark == 0 && table.separator() == ';') require_plain_points(table, column);
  std::vector<double> numbers;
  numbers.reserve(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    const auto plain = to_number(plain_number(std::string(cell), mark));
    numbers.push_back(plain ? *plain : is_missing(cell) ? NAN : number(table.setting(row, column)));
  }
  return numbers;
}

std::vector<double> degrees_in(const DataTable& table, std::size_t column) {
  std::vector<double> degrees;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string_view cell = table.cell(row, column);
    if (cell.ends_with("°")) cell.remove_suffix(std::string_view("°").size());
    degrees.push_back(to_decimal(cell).value_or(NAN));
    if (std::isnan(degrees.back()) && !is_missing(cell))
      refuse(table.setting(row, column).place,
             quote(table.cell(row, column)) +
                 " is not a coordinate. Write decimal degrees, negative for west and south.");
  }
  return degrees;
}

void refuse_mark_for_missing(double value, const DataTable& table, std::size_t row) {
  if (value != -999 && value != -9999 && value != -999.9 && value != -99.9) return;
  refuse(
      table.place(row),
      fmt::format("{} is a customary mark for a missing value. If it is one, write NA; if it is a "
                  "true value, add a last digit to it.",
                  value));
}

std::optional<Unit> unit_of(const DataTable& table, std::size_t column) {
  if (const auto unit = unit_named(plain_heading(table.units[column]))) return unit;
  const Row words = words_of(table.header()[column]);
  // A heading of one letter, such as m or d, is a symbol.
  const bool is_symbol = words.size() == 1 && words[0].size() == 1;
  if (const auto unit = words.empty() || is_symbol ? std::nullopt : unit_named(words.back()))
    return unit;
  const std::vector<std::string_view> cells = table.sample(column);
  return cells.empty() ? std::nullopt : unit_in_cell(cells.front());
}

std::vector<double> quantities_in(const DataTable& table, std::size_t column, Unit wanted) {
  const std::vector<std::string_view> cells = table.sample(column);
  if (!cells.empty() && unit_in_cell(cells.front())) {
    std::vector<double> numbers;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      Setting cell = table.setting(row, column);
      if (!is_missing(cell.value) && !unit_in_cell(cell.value))
        refuse(cell.place, quote(cell.value) + " has no unit, as others in its column do. Add it.");
      if (table.separator() == ';') std::ranges::replace(cell.value, ',', '.');
      numbers.push_back(is_missing(cell.value) ? NAN : number({in_unit(cell, wanted), cell.place}));
    }
    return numbers;
  }
  std::vector<double> numbers = numbers_in(table, column);
  if (const auto unit = unit_of(table, column); unit && unit->quantity == wanted.quantity) {
    for (double& value : numbers) value = value * unit->size / wanted.size;
  }
  return numbers;
}

}  // namespace skerry::scenario
