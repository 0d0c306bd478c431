#include "scenario/tables/table_file.h"

#include "geo/coordinate_columns.h"
#include "geo/gis_file.h"
#include "geo/layer_builder.h"
#include "geo/packed_tables.h"
#include "geo/point_list.h"
#include "scenario/tables/header_row.h"
#include "support/headings.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <fstream>
#include <utility>
#include "support/diagnostics.h"

namespace skerry::scenario {
namespace {

using NextRow = std::function<std::optional<CsvRow>()>;

[[noreturn]] void refuse_length(const fs::path& file, const TableKind& kind) {
  refuse({file.string()},
         fmt::format("has more than {} rows. {}", kind.most_rows, kind.if_too_long));
}

/// Rejects a file with far too many lines before it is loaded into memory. A row may span several
/// lines, so the exact limit is applied later, as the rows are read.
void refuse_far_too_many_lines(const fs::path& file, const TableKind& kind) {
  constexpr std::size_t lines_in_a_row = 5;
  std::ifstream stream(file, std::ios::binary);
  std::string block(std::size_t{1} << 16U, '\0');
  std::size_t count = 0;
  bool has_content = false;
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0) {
    for (const char c : std::string_view(block).substr(0, stream.gcount())) {
      if (c == '\n' || c == '\r') count += std::exchange(has_content, false) ? 1 : 0;
      has_content = has_content || (c >= '0' && c != ';' && c != '|');
    }
    if (count > lines_in_a_row * kind.most_rows) refuse_length(file, kind);
  }
}

/// In secr's files, a detector's name and coordinates may be followed by its usage on each
/// occasion, and then by a / and covariates.
bool is_secr_header(const HeaderRow& header) {
  const Row& names = header.names;
  return (header.separator == ' ' || header.known_names == 0) && names.size() >= 3 &&
         lower_case(names[1]) == "x" && lower_case(names[2]) == "y" &&
         (names.size() == 3 || names[3] == "/" || has_word(names[3], {"usage", "effort"}));
}

/// Reduces a row of a secr file to the name, the coordinates and the usage. The usage is either one
/// word such as 11011, which is kept, or a number for each occasion, and these numbers are summed.
void sum_usage(CsvRow& row, const std::string& file) {
  Row& fields = row.fields;
  const auto ends_usage = [](const std::string& field) { return field.find_first_of("/#") == 0; };
  fields.erase(std::ranges::find_if(fields, ends_usage), fields.end());
  if (fields.size() > 4) {
    double sum = 0;
    for (const std::string& usage : std::span(fields).subspan(3))
      sum += non_negative_number({usage, {file, row.line, "usage"}});
    fields[3] = fmt::to_string(sum);
  }
  if (fields.size() >= 3) fields.resize(4);
}

/// Whether a row under the header gives units, as ",mm,per km²" does.
bool is_row_of_units(const CsvRow& row) {
  return std::ranges::none_of(row.fields, [](const std::string& field) {
    return is_data(field) || field.find_first_of("0123456789") == 0 ||
           (field.size() > 1 && field.find_first_of("+-") == 0);
  });
}

void require_columns(const CsvRow& row, const HeaderRow& header, const std::string& file) {
  // Digits under an empty last heading suggest that a decimal comma has split a number in two, so
  // that column does not count towards the allowed width.
  std::size_t width = header.names.size();
  if (header.separator == ',' && row.fields.size() == width && header.names.back().empty() &&
      row.fields.back().find_first_not_of("0123456789") == std::string::npos)
    --width;
  require_sound_row(row, width, file);
  if (header.separator == ' ' && row.fields.size() < width)
    refuse({file, row.line},
           fmt::format("this row has {} values where {} are expected. Write NA for a missing one, "
                       "or separate the columns by commas.",
                       row.fields.size(), width));
}

DataTable table_of_rows(const NextRow& next, HeaderRow header, const fs::path& path,
                        const TableKind& kind, const Notify& notify) {
  const std::string file = path.string();
  if (header.names.empty())
    refuse({file}, "has no header with rows of data under it. Name the columns in its first row.");
  const bool is_secr = kind.is_of_sites && is_secr_header(header);
  if (is_secr) header.names = {header.names[0], header.names[1], header.names[2], "usage"};
  DataTable table({file, header.line}, header.names, header.separator);
  std::vector<Place> remarks;  // comment lines that look like data
  bool is_first = true;
  while (std::optional<CsvRow> row = next()) {
    if (row->line <= header.line || row->fields.empty()) continue;
    if (row->is_comment) {
      if (row->width == header.names.size() && row->width > 1 && remarks.size() < kind.most_rows &&
          std::ranges::any_of(row->fields, is_data))
        remarks.push_back({file, row->line});
      continue;
    }
    // Skip repeats of the header, which occur where files have been concatenated.
    if (row->fields.size() <= header.names.size() &&
        std::ranges::equal(row->fields, std::span(header.names).first(row->fields.size()), {},
                           squeeze))
      continue;
    if (is_secr) sum_usage(*row, file);
    require_columns(*row, header, file);
    if (std::exchange(is_first, false) && is_row_of_units(*row)) {
      std::ranges::copy(row->fields, table.units.begin());
      notify(fmt::format("{}:{}: this row has no number or date, and is taken to give the units.",
                         file, row->line));
      continue;
    }
    if (table.rows() == kind.most_rows) refuse_length(path, kind);
    table.add_row(row->line, row->fields);
  }
  if (!remarks.empty())
    notify(warning_at({file},
                      "rows that start with # are remarks, and are left out: {}. If they are data, "
                      "put that cell in double quotes.",
                      list_of_rows(remarks)));
  return table;
}

/// Adds an empty heading for the column of row numbers that R's write.table leaves out of the
/// header.
void add_row_names(std::string_view text, HeaderRow& header) {
  if (header.names.empty() || header.known_names == 0 || is_secr_header(header) ||
      header.separator == ',')
    return;
  const std::vector<CsvRow> rows = first_rows(text, header.separator);
  const auto first =
      std::ranges::find_if(rows, [&](const CsvRow& row) { return row.line > header.line; });
  if (first != rows.end() && first->width == header.names.size() + 1 &&
      first->fields.size() == first->width && first->fields.front() == "1")
    header.names.insert(header.names.begin(), "");
}

DataTable table_of_text(std::string_view text, const fs::path& file, const TableKind& kind,
                        const Notify& notify) {
  HeaderRow header = find_header(text, kind.headings);
  if (kind.is_of_sites && header.known_names < 2) {
    if (const std::optional<HeaderRow> assumed = assume_header(text)) {
      header = *assumed;
      notify(fmt::format("{} has no header, so its columns are taken to be {}.", file.string(),
                         fmt::join(header.names, ", ")));
    }
  }
  add_row_names(text, header);
  CsvReader reader(text, header.separator);
  return table_of_rows([&] { return reader.next(); }, header, file, kind, notify);
}

DataTable table_of_workbook(const geo::LayerRequest& request, const TableKind& kind,
                            const Notify& notify) {
  std::vector<CsvRow> rows = geo::read_workbook(request);
  // A sheet's cells are already separate and its numbers have decimal points, so it is treated as
  // tab-separated.
  constexpr char separator = '\t';
  const HeaderRow header = find_header(
      std::span(rows).first(std::min<std::size_t>(rows.size(), 200)), separator, kind.headings);
  auto next = rows.begin();
  return table_of_rows(
      [&] { return next == rows.end() ? std::nullopt : std::optional(std::move(*next++)); }, header,
      request.file, kind, notify);
}

DataTable table_of_layer(geo::LayerRequest request, const TableKind& kind, const Notify& notify) {
  request.shapes = geo::Shapes::sites;
  request.most_sites = kind.most_rows;
  const geo::Layer layer = geo::read_layer(request, notify);
  DataTable table({request.file.string()}, layer.fields, ',', true);
  for (std::size_t k = 0; k < layer.features.size(); ++k) {
    const geo::Feature& feature = layer.features[k];
    if (feature.points.empty() || (feature.points.size() > 1 && !kind.is_of_sites))
      refuse({request.file.string(), 0, fmt::format("feature {}", k + 1)},
             "this is not one point. Give a file of points alone, one for each row.");
    for (const Point p : feature.points) {
      if (table.rows() == kind.most_rows) refuse_length(request.file, kind);
      table.add_row(static_cast<int>(k + 1), feature.values);
      table.points.push_back(p);
    }
  }
  const bool fits_globe = std::ranges::all_of(
      table.points, [](Point p) { return std::abs(p.x) <= 360 && std::abs(p.y) <= 360; });
  table.crs =
      !layer.crs && layer.degrees_by_default && fits_globe ? geo::Crs::lon_lat() : layer.crs;
  return table;
}

DataTable table_of_file(const geo::LayerRequest& request, const TableKind& kind,
                        const Notify& notify) {
  const fs::path& file = request.file;
  const std::string extension = geo::extension_of(file);
  if (extension == ".xls" || extension == ".ods")
    refuse({file.string()},
           "is a spreadsheet of a kind that is not read. Save it as .xlsx or CSV.");
  if (extension == ".gz") refuse({file.string()}, "is compressed. Unpack it, or save it in a zip.");
  if (extension == ".xlsx") return table_of_workbook(request, kind, notify);
  if (extension == ".zip") {
    if (const std::optional<std::string> bytes = geo::read_zipped_table(request))
      return table_of_text(plain_typography(decode(*bytes)), file, kind, notify);
  }
  if (!geo::is_table(file) && !kind.is_always_text) return table_of_layer(request, kind, notify);
  geo::require_only_layer(request);
  require_file(file, limits::gis_bytes);
  refuse_far_too_many_lines(file, kind);
  return table_of_text(read_text(file, limits::gis_bytes), file, kind, notify);
}

}  // namespace

DataTable read_table(const geo::LayerRequest& request, const TableKind& kind,
                     const Notify& notify) {
  DataTable table = table_of_file(request, kind, notify);
  if (table.rows() == 0)
    refuse(table.source(), "has no rows of data. Put them under a row that names the columns.");
  return table;
}

}  // namespace skerry::scenario
