#include <skerry/geo/point_list.h>

#include <skerry/support/limits.h>
#include <skerry/support/table.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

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

/// The column whose heading, up to its first character that is no letter, is one of `names`.
std::optional<std::size_t> column_named(const Row& header, const Names& names) {
  for (std::size_t k = 0; k < header.size(); ++k) {
    std::string heading = lower_case(header[k]);
    if (heading.starts_with("point_")) heading.erase(0, 6);
    if (names.contains(
            heading.substr(0, heading.find_first_not_of("abcdefghijklmnopqrstuvwxyz")))) {
      return k;
    }
  }
  return std::nullopt;
}

std::optional<Columns> as_header(const std::string& line, const LayerRequest& request) {
  const std::string text = trim(line).starts_with('#') ? trim(line).substr(1) : line;
  for (const char separator : {';', '\t', '|', ',', ' '}) {
    const Row header = fields_of(text, separator);
    auto x = column_named(header, {"lon", "long", "lng", "longitude", "decimallongitude"});
    auto y = column_named(header, {"lat", "latitude", "decimallatitude"});
    const bool degrees = x && y;
    if (!degrees) {
      x = column_named(header, {"x", "east", "easting"});
      y = column_named(header, {"y", "north", "northing"});
    }
    if (!x || !y) continue;
    Columns columns{separator, *x, *y, header.size(),
                    column_named(header, {"part", "ring", "island", "polygon", "group"})};
    columns.degrees = degrees;
    if (!request.field.empty()) {
      columns.label = look_up_keyword({request.field, {request.file.string()}}, header, "field");
    }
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
  if (lower_case(row[columns.x]) == "nan" || lower_case(row[columns.x]) == "na")
    return outlines.end();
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
  for (; row < rows.size(); ++row) {
    if (const auto header = as_header(rows[row], request)) {
      ++row;
      return *header;
    }
    const auto bare = as_bare_numbers(rows[row]);
    if (!bare) continue;
    place.line = static_cast<int>(row + 1);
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
  refuse(place, "has no coordinates. Give one point to a row, under a header such as lon,lat.");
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
    } else if (!text.starts_with('#')) {
      add_row(rows[row], columns, {request.file.string(), static_cast<int>(row + 1)}, outlines);
    }
  }
  Layer layer{{request.file.string()}, outlines.take(), {}, columns.degrees};
  if (const fs::path prj = fs::path(request.file).replace_extension(".prj");
      fs::exists(prj) && !fs::exists(fs::path(prj).replace_extension(".msh"))) {
    // Beside a mesh of the same name, the .prj is the mesh's.
    layer.crs = blame({prj.string()}, [&] { return Crs(read_text(prj, limits::scenario_bytes)); });
  }
  return layer;
}

}  // namespace skerry::geo
