#include <skerry/support/csv.h>

#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <algorithm>
#include <cmath>
#include <regex>
#include <set>

namespace skerry {
namespace {

/// Whether a quoted field is still open at the end of `line`.
bool ends_in_quotes(std::string_view line, bool quoted) {
  for (std::size_t at = line.find('"'); at != std::string_view::npos; at = line.find('"', at + 1)) {
    const bool opens =
        at == 0 || std::string_view(",;\t|\"").find(line[at - 1]) != std::string_view::npos;
    quoted = !quoted && opens;
  }
  return quoted;
}

/// Whether the quote that `line` leaves open is a ditto mark or the like: the next line is a row of
/// its own.
bool is_stray_quote(const std::string& line, const std::string& next) {
  const std::size_t quote = line.rfind('"');
  if (quote == 0 || quote == std::string::npos) return false;
  const char separator = line[quote - 1];
  const Row fields = csv_fields(next, separator);
  return trim(line.substr(quote + 1)).empty() ||
         fields.size() == csv_fields(line, separator).size() ||
         std::ranges::count_if(
             fields, [](const std::string& field) { return to_decimal(field).has_value(); }) >= 2;
}

bool matches(const std::string& text, const std::regex& pattern) {
  return text.size() < 40 && std::regex_match(text, pattern);
}

/// Where semicolons part the columns, 1.200 is as likely to be twelve hundred.
void require_plain_points(const std::vector<Setting>& column) {
  static const std::regex either(R"([-+]?[1-9]\d{0,2}\.\d{3})");
  const Setting* doubtful = nullptr;
  for (const Setting& field : column) {
    if (field.value.find('.') == std::string::npos) continue;
    if (!matches(field.value, either)) return;
    if (doubtful == nullptr) doubtful = &field;
  }
  if (doubtful == nullptr) return;
  refuse(doubtful->place, "the point in " + quote(doubtful->value) +
                              " may mark decimals or thousands. Leave out marks for thousands; or, "
                              "if it is decimal, part the columns by commas.");
}

/// 0 if the column has no comma.
char decimal_mark(const std::vector<Setting>& column, char separator) {
  static const std::regex point_last(
      R"([-+]?[1-9]\d{0,2}(,\d{3})+\.\d*|[-+]?[1-9]\d{0,2}(,\d{3}){2,})");
  static const std::regex either(R"([-+]?[1-9]\d{0,2},\d{3})");
  const Setting* doubtful = nullptr;
  bool has_point = false;
  for (const Setting& field : column) {
    has_point = has_point || field.value.find('.') != std::string::npos;
    if (field.value.find(',') == std::string::npos) continue;
    if (matches(field.value, point_last)) return '.';
    if (!matches(field.value, either)) return ',';
    if (doubtful == nullptr) doubtful = &field;
  }
  if (doubtful == nullptr) return 0;
  if (separator == ';' && !has_point) return ',';
  refuse(doubtful->place, "the comma in " + quote(doubtful->value) +
                              " may mark decimals or thousands. Write numbers with a decimal "
                              "point, and no mark for thousands.");
}

/// With a decimal point, and no marks between thousands.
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

/// Whether the dates of a column, such as 03/04/2021, have the day first.
bool has_day_first(const std::vector<Setting>& column) {
  std::array<bool, 2> possible = {true, true};
  const Setting* doubtful = nullptr;
  for (const Setting& field : column) {
    const auto date = to_unordered_date(field.value);
    if (!date) continue;
    possible = {possible[0] && date->read(false), possible[1] && date->read(true)};
    if (date->first != date->second && (doubtful == nullptr || possible[0] == possible[1]))
      doubtful = &field;
    if (!possible[0] && !possible[1]) break;
  }
  if (doubtful != nullptr && possible[0] == possible[1]) {
    refuse(doubtful->place,
           "it is unclear whether dates such as " + quote(doubtful->value) +
               " have the day or the month first. Write them as year-month-day, as in 2021-03-15.");
  }
  return possible[1];
}

}  // namespace

std::vector<TextRow> text_rows(const fs::path& file) {
  std::vector<std::string> all = lines(read_text(file, limits::gis_bytes));
  std::vector<TextRow> rows;
  for (std::size_t k = 0; k < all.size(); ++k) {
    std::size_t last = k;
    bool open = ends_in_quotes(all[k], false) && !is_remark(all[k]) && k + 1 < all.size() &&
                !is_stray_quote(all[k], all[k + 1]);
    while (open && last + 1 < std::min(all.size(), k + 1000))
      open = ends_in_quotes(all[++last], true);
    if (open) last = k;
    rows.push_back({static_cast<int>(k + 1), std::move(all[k])});
    while (k < last) rows.back().text += " " + all[++k];
  }
  return rows;
}

Row fields_of(const std::string& row, char separator) {
  Row fields = csv_fields(separator == ' ' ? squeeze(row) : row, separator);
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

bool is_remark(const std::string& row) {
  const std::string text = trim(std::string_view(row).substr(0, 100));
  const auto is_error = [&](const char* value) { return text.starts_with(value); };
  return text.starts_with('#') &&
         std::ranges::none_of(
             std::array{"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"},
             is_error);
}

std::optional<double> to_decimal(std::string field) {
  std::ranges::replace(field, ',', '.');
  return to_number(field);
}

bool is_missing(const std::string& field) {
  static const std::set<std::string> spellings = {"", "na", "n/a", "#n/a", "nan", "null", "-"};
  return spellings.contains(lower_case(field));
}

std::vector<double> column_numbers(const std::vector<Setting>& column, char separator) {
  const char mark = decimal_mark(column, separator);
  if (mark == 0 && separator == ';') require_plain_points(column);
  std::vector<double> numbers;
  numbers.reserve(column.size());
  for (const Setting& field : column) {
    const auto plain = to_number(plain_number(field.value, mark));
    numbers.push_back(is_missing(field.value) ? NAN : plain ? *plain : number(field));
  }
  return numbers;
}

std::vector<double> column_times(const std::vector<Setting>& column, char separator,
                                 const Calendar& calendar) {
  const auto is_date = [](const Setting& field) {
    return to_date(field.value) || to_unordered_date(field.value);
  };
  if (std::ranges::none_of(column, is_date)) return column_numbers(column, separator);
  const bool day_first = has_day_first(column);
  std::vector<double> times;
  times.reserve(column.size());
  for (const Setting& field : column) {
    const auto unordered = to_unordered_date(field.value);
    const auto date = unordered ? unordered->read(day_first) : to_date(field.value);
    if (!date && !is_missing(field.value))
      refuse(field.place,
             quote(field.value) +
                 " is no date, as the others in its column are. Write it as in 2021-03-15.");
    times.push_back(date ? calendar.time_of(*date, field.place) : NAN);
  }
  return times;
}

}  // namespace skerry
