#include "scenario/tables/header_row.h"

#include "geo/coordinate_columns.h"
#include "geo/wkt_table.h"
#include "support/dates.h"
#include "support/headings.h"
#include "support/text.h"

#include <set>

namespace skerry::scenario {
namespace {

bool is_coordinate(const std::string& field) {
  return !field.ends_with(',') && to_decimal(field.substr(0, field.find("°"))).has_value();
}

/// Whether the fields are a site's number and its grid coordinates, as in "12 1687200 5662000".
bool numbers_a_site_on_a_grid(const Row& fields) {
  const auto is_in_metres = [](const std::string& field) {
    return to_decimal(field).value_or(0) > 1e4;
  };
  return fields[0].size() < 5 && fields[0].find_first_not_of("0123456789") == std::string::npos &&
         is_in_metres(fields[1]) && is_in_metres(fields[2]);
}

/// The first row of data after the one at `index`, if it follows within two rows.
const CsvRow* data_below(std::span<const CsvRow> rows, std::size_t index) {
  int passed = 0;
  for (const CsvRow& row : rows.subspan(index + 1)) {
    if (row.is_comment) continue;
    if (std::ranges::any_of(row.fields, is_data)) return &row;
    if (++passed == 2) break;
  }
  return nullptr;
}

/// Returns the separator of the data rows. It may differ from the header's: a header in a comment
/// line may use spaces while the data use commas.
char separator_of_data(std::string_view text, const HeaderRow& header) {
  const auto fields_with = [&](char separator) {
    for (const CsvRow& row : first_rows(text, separator)) {
      if (row.line > header.line && !row.is_comment) return row.fields.size();
    }
    return std::size_t{0};
  };
  if (fields_with(header.separator) != 1) return header.separator;
  const auto* const found = std::ranges::find(csv_separators, header.names.size(), fields_with);
  return found != csv_separators.end() ? *found : header.separator;
}

}  // namespace

bool is_data(const std::string& field) {
  return to_decimal(field) || parse_date(field) || geo::is_wkt(field);
}

HeaderRow find_header(std::span<const CsvRow> rows, char separator, const Row& headings) {
  std::set<std::string> wanted;
  for (const std::string& heading : headings) wanted.insert(plain_heading(heading));
  wanted.erase("");
  HeaderRow best;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const CsvRow& row = rows[index];
    const auto data = std::ranges::count_if(row.fields, is_data);
    if (row.has_bad_quotes || data == std::ssize(row.fields)) continue;
    std::set<std::string> known;
    for (const std::string& name : row.fields) {
      const bool is_axis = words_of(name).size() <= 3 && geo::axis_named(name);
      if (is_axis || wanted.contains(plain_heading(name))) known.insert(plain_heading(name));
    }
    const CsvRow* const below = data_below(rows, index);
    const bool fits_data = below != nullptr && below->width == row.width;
    if (known.empty() && (data > 0 || (row.is_comment && !fits_data))) continue;
    // A line of prose may contain the same words, so a space is chosen as the separator only if no
    // other separator fits.
    const auto count = static_cast<double>(known.size());
    double score = separator == ' ' ? std::min(0.6, 0.2 * count) : count;
    score += 0.1 + (row.width > 1 ? 0.1 : 0) + (fits_data && row.width > 1 ? 0.1 : 0);
    score -= (row.is_comment ? 0.05 : 0) + (separator == ' ' ? 0.02 : 0);
    if (data > 0) score /= 2;
    if (score <= best.score) continue;
    best = {row.fields, row.line, separator, static_cast<int>(known.size()), score};
    best.names.resize(row.width);
  }
  std::ranges::transform(best.names, best.names.begin(), squeeze);
  return best;
}

HeaderRow find_header(std::string_view text, const Row& headings) {
  HeaderRow best;
  for (const char separator : csv_separators) {
    HeaderRow found = find_header(first_rows(text, separator), separator, headings);
    if (found.score > best.score) best = std::move(found);
  }
  if (best.names.size() > 1) best.separator = separator_of_data(text, best);
  return best;
}

std::optional<HeaderRow> assume_header(std::string_view text) {
  for (const char separator : {';', '\t', '|', ' ', ','}) {
    std::vector<CsvRow> rows = first_rows(text, separator);
    std::erase_if(rows, [](const CsvRow& row) { return row.is_comment; });
    const auto first = std::ranges::find_if(rows, [](const CsvRow& row) {
      return std::ranges::count_if(row.fields, is_coordinate) >= 2 ||
             (geo::is_wkt(row.fields.front()) && row.fields.front().ends_with(')'));
    });
    if (first == rows.end() || (first != rows.begin() && (first - 1)->width == first->width))
      continue;
    const Row& fields = first->fields;
    HeaderRow header{{}, first->line - 1, separator};
    if (geo::is_wkt(fields[0])) {
      header.names = {"WKT"};
    } else if (fields.size() > 2 && is_coordinate(fields[1]) && is_coordinate(fields[2]) &&
               (!is_coordinate(fields[0]) || numbers_a_site_on_a_grid(fields))) {
      // This is secr's layout, in which usage and covariates may follow.
      header.names = {"name", "x", "y"};
    } else if (!is_coordinate(fields[0])) {
      continue;
    } else if (fields.size() == 2) {
      header.names = {"x", "y"};
    } else if (fields.size() == 3) {
      // The first of three columns may hold row numbers, in which case the layout is ambiguous.
      const auto starts_at = [&](int k) {
        return rows.end() - first <= k ||
               to_decimal(first[k].fields[0]) == to_decimal(fields[0]).value_or(0) + k;
      };
      if (!(starts_at(1) && starts_at(2))) header.names = {"x", "y", "z"};
    }
    if (!header.names.empty()) return header;
  }
  return std::nullopt;
}

}  // namespace skerry::scenario
