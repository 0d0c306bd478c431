#include <skerry/geo/point_list.h>

#include <skerry/support/limits.h>
#include <skerry/support/table.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <array>
#include <map>
#include <set>

namespace skerry::geo {
namespace {

using Names = std::set<std::string>;

struct Columns {
  char separator = ',';
  std::size_t x = 0;
  std::size_t y = 1;
  std::size_t count = 0;
  std::optional<std::size_t> part = {};  ///< a new value starts a new outline
  std::optional<std::size_t> label = {};
  bool degrees = false;
};

/// Between semicolons, tabs or spaces, a comma can only be a decimal one.
std::optional<double> coordinate(std::string field) {
  std::ranges::replace(field, ',', '.');
  if (field.ends_with("°")) field.resize(field.size() - std::string_view("°").size());
  return to_number(field);
}

Row fields_of(const std::string& line, char separator) {
  Row fields = csv_fields(separator == ' ' ? squeeze(line) : line, separator);
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

/// The columns whose headings, up to their first character that is no letter, are among `names`.
std::vector<std::size_t> columns_named(const Row& header, const Names& names) {
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < header.size(); ++k) {
    std::string heading = lower_case(header[k]);
    if (heading.starts_with("point_")) heading.erase(0, 6);
    if (names.contains(heading.substr(0, heading.find_first_not_of("abcdefghijklmnopqrstuvwxyz"))))
      found.push_back(k);
  }
  return found;
}

bool counts_south_or_west(const std::string& heading) {
  const Names words = {"s", "w", "south", "west", "°s", "°w"};
  return std::ranges::any_of(split(lower_case(heading), " _()[]"),
                             [&](const std::string& word) { return words.contains(word); });
}

std::optional<Columns> as_header(const std::string& text, const LayerRequest& request,
                                 const Place& place) {
  for (const char separator : {';', '\t', '|', ',', ' '}) {
    const Row header = fields_of(text, separator);
    auto x = columns_named(header, {"lon", "long", "lng", "longitude", "decimallongitude"});
    auto y = columns_named(header, {"lat", "latitude", "decimallatitude"});
    const bool degrees = !x.empty() && !y.empty();
    if (!degrees) {
      x = columns_named(header, {"x", "east", "easting"});
      y = columns_named(header, {"y", "north", "northing"});
    }
    if (x.empty() || y.empty()) continue;
    if (x.size() + y.size() > 2 || counts_south_or_west(header[x[0]]) ||
        counts_south_or_west(header[y[0]])) {
      refuse(place,
             "these columns are ambiguous. Give one column for each coordinate, as a decimal "
             "number that is negative for west and south, under lon and lat.");
    }
    Columns columns{
        .separator = separator, .x = x[0], .y = y[0], .count = header.size(), .degrees = degrees};
    if (const auto part = columns_named(header, {"part", "ring", "island", "polygon", "group"});
        !part.empty())
      columns.part = part[0];
    if (!request.field.empty())
      columns.label = look_up_keyword({request.field, place}, header, "field");
    return columns;
  }
  return std::nullopt;
}

std::optional<Columns> as_bare_numbers(const std::string& line) {
  for (const char separator : {';', '\t', '|', ' ', ','}) {
    const Row row = fields_of(line, separator);
    const auto is_number = [](const std::string& field) {
      return !field.ends_with(',') && coordinate(field).has_value();
    };
    if (row.size() > 1 && std::ranges::all_of(row, is_number)) {
      return Columns{.separator = separator, .count = row.size()};
    }
  }
  return std::nullopt;
}

/// A spreadsheet's error values start with # too.
bool is_remark(const std::string& text) {
  const auto is_error = [&](const char* value) { return text.starts_with(value); };
  return text.starts_with('#') &&
         std::ranges::none_of(
             std::array{"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"},
             is_error);
}

/// Gathers points into outlines.
class Outlines {
 public:
  void pause() { paused_ = true; }
  void end() { ended_ = true; }

  void add(Point p, const std::string& part, const std::string& label) {
    if (starts_anew(p) || part != part_ || label != label_) {
      const auto [entry, added] = by_label_.try_emplace(label, features_.size());
      if (added) features_.push_back({label, {}, {}});
      current_ = &features_[entry->second].lines.emplace_back();
    }
    current_->push_back(p);
    part_ = part;
    label_ = label;
    paused_ = ended_ = false;
  }

  std::vector<Feature> take() { return std::move(features_); }

 private:
  /// An empty row ends an outline only if closing it is a shorter way than going on.
  [[nodiscard]] bool starts_anew(Point p) const {
    if (ended_) return true;
    if (current_->size() < 3 || p == current_->back()) return false;
    const double gap = distance(current_->back(), current_->front());
    return (gap == 0 && ring_area(*current_) != 0) ||
           (paused_ && p != current_->front() && 2 * gap < distance(current_->back(), p));
  }

  std::vector<Feature> features_;
  std::map<std::string, std::size_t> by_label_;
  Line* current_ = nullptr;
  std::string part_;
  std::string label_;
  bool paused_ = false;
  bool ended_ = true;
};

void add_row(const std::string& line, const Columns& columns, const Place& place,
             Outlines& outlines) {
  Row row = fields_of(line, columns.separator);
  if (row.empty()) return outlines.pause();
  if (row.size() > columns.count) {
    refuse(place, fmt::format("this row has {} values where {} are expected. With decimal commas, "
                              "separate the columns by semicolons.",
                              row.size(), columns.count));
  }
  row.resize(columns.count);
  // MATLAB and R part outlines by a row of missing values; one alone is a fault.
  const auto is_missing = [&](std::size_t k) {
    return Names{"nan", "na"}.contains(lower_case(row[k]));
  };
  if (is_missing(columns.x) && is_missing(columns.y)) return outlines.end();
  const auto x = coordinate(row[columns.x]);
  const auto y = coordinate(row[columns.y]);
  if (!x || !y) {
    refuse(place, quote(row[x ? columns.y : columns.x]) +
                      " is not a coordinate. Write decimal numbers, negative for west and south, "
                      "and start any remark with #.");
  }
  outlines.add({*x, *y}, columns.part ? row[*columns.part] : "",
               columns.label ? squeeze(row[*columns.label]) : "");
}

/// Finds the header or the first row of numbers, past any title; `row` becomes the first of data.
Columns find_columns(const std::vector<std::string>& rows, const LayerRequest& request,
                     std::size_t& row, const Notify& notify) {
  Place place{request.file.string()};
  std::string remark;  // the last one may be the header, as NumPy and GMT write it
  for (; row < rows.size(); ++row) {
    place.line = static_cast<int>(row + 1);
    if (trim(rows[row]).starts_with('#')) {
      remark = trim(rows[row]).substr(1);
      continue;
    }
    if (const auto header = as_header(rows[row], request, place)) {
      ++row;
      return *header;
    }
    const auto bare = as_bare_numbers(rows[row]);
    if (!bare) continue;
    if (auto header = as_header(remark, request, place); header && header->count == bare->count) {
      header->separator = bare->separator;
      return *header;
    }
    const auto first = [&](std::size_t k) {
      const Row fields = k < rows.size() ? fields_of(rows[k], bare->separator) : Row{};
      return fields.empty() ? NAN : coordinate(fields.front()).value_or(NAN);
    };
    const bool numbered = first(row + 1) == first(row) + 1 && first(row + 2) == first(row) + 2;
    if (bare->count > 3 || (bare->count == 3 && numbered) || !request.field.empty()) {
      refuse(place,
             "it is unclear which columns are the coordinates. Put a header above them that "
             "names lon and lat, or x and y.");
    }
    notify(place.file +
           " has no header that names lon and lat, or x and y: the first column is "
           "taken to run east, and the second north.");
    return *bare;
  }
  refuse({place.file},
         "has no coordinates. Give one point to a row, under a header such as lon,lat.");
}

}  // namespace

bool is_point_list(const fs::path& file) {
  return Names{".csv", ".tsv", ".txt", ".dat", ".xy", ".xyz"}.contains(
      lower_case(file.extension().string()));
}

Layer read_point_list(const LayerRequest& request, const Notify& notify) {
  const std::vector<std::string> rows = lines(read_text(request.file, limits::gis_bytes));
  std::size_t row = 0;
  const Columns columns = find_columns(rows, request, row, notify);
  Outlines outlines;
  for (; row < rows.size(); ++row) {
    const std::string text = trim(rows[row]);
    if (text.starts_with('>')) {
      outlines.end();
    } else if (!is_remark(text)) {
      add_row(rows[row], columns, {request.file.string(), static_cast<int>(row + 1)}, outlines);
    }
  }
  return {{request.file.string()}, outlines.take(), crs_beside(request.file), columns.degrees};
}

}  // namespace skerry::geo
