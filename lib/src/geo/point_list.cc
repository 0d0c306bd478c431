#include "geo/point_list.h"

#include "geo/coordinate_columns.h"
#include "geo/gis_file.h"
#include "geo/layer_builder.h"
#include "geo/scribble.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/text.h"

#include <fmt/format.h>

#include <map>
#include <set>
#include "support/diagnostics.h"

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
  Row header = {};
  int first_line = 0;  ///< line number at which the points start
};

/// Parses a coordinate. The fields are already split, so any comma in one is a decimal comma.
std::optional<double> coordinate(std::string field) {
  if (field.ends_with("°")) field.resize(field.size() - std::string_view("°").size());
  return to_decimal(field);
}

std::optional<Columns> as_header(const std::string& text, const LayerRequest& request,
                                 const Place& place) {
  for (const char separator : csv_separators) {
    const CsvRow row = CsvReader(text, separator).next().value_or(CsvRow());
    const Row& header = row.fields;
    // A title such as "lon and lat of the coast" is no header.
    if (separator == ' ' && std::ranges::count(header, "and") > 0) continue;
    const auto found = coordinate_columns(header, place, "Keep one pair, under lon and lat.");
    if (!found) continue;
    Columns columns{.separator = separator,
                    .x = found->x,
                    .y = found->y,
                    .count = row.width,
                    .degrees = found->are_degrees,
                    .header = header,
                    .first_line = place.line + 1};
    const auto part = std::ranges::find_if(header, [](const std::string& heading) {
      const Row words = words_of(heading);
      return !words.empty() &&
             Names{"part", "ring", "island", "polygon", "group"}.contains(words[0]);
    });
    if (part != header.end()) columns.part = part - header.begin();
    if (!request.field.empty())
      columns.label = look_up_keyword({request.field, place}, header, "field");
    return columns;
  }
  return std::nullopt;
}

Row fields_of(const std::string& line, char separator) {
  return CsvReader(line, separator).next().value_or(CsvRow()).fields;
}

std::optional<Columns> as_bare_numbers(const std::string& line, int number) {
  for (const char separator : {';', '\t', '|', ' ', ','}) {
    const Row row = fields_of(line, separator);
    const auto is_number = [](const std::string& field) {
      return !field.ends_with(',') && coordinate(field).has_value();
    };
    if (row.size() > 1 && std::ranges::all_of(row, is_number))
      return Columns{.separator = separator, .count = row.size(), .first_line = number};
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
      if (added) features_.push_back({label});
      current_ = &features_[entry->second].lines.emplace_back();
    }
    current_->push_back(p);
    part_ = part;
    label_ = label;
    paused_ = ended_ = false;
  }

  std::vector<Feature> take() { return std::move(features_); }

 private:
  /// Whether `p` starts a new outline. After an empty row it does so only if the gap that closes
  /// the current outline is under half the step to `p`.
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

/// The row's point, or nothing if both coordinates are NaN or NA, which is how MATLAB and R
/// separate outlines. Refuses a row in which only one is missing.
std::optional<Point> point_in(Row& row, const Columns& columns, const Place& place) {
  row.resize(columns.count);
  const auto is_na = [&](std::size_t k) { return Names{"nan", "na"}.contains(lower_case(row[k])); };
  if (is_na(columns.x) && is_na(columns.y)) return std::nullopt;
  const auto x = coordinate(row[columns.x]);
  const auto y = coordinate(row[columns.y]);
  if (!x || !y) {
    refuse(place, quote(row[x ? columns.y : columns.x]) +
                      " is not a coordinate. Write decimal numbers, negative for west and south, "
                      "and start any remark with #.");
  }
  return Point{*x, *y};
}

/// Refuses the table. If a header names only one coordinate, the message says which is missing.
[[noreturn]] void refuse_without_coordinates(std::span<const std::string> top,
                                             const std::string& file) {
  for (std::size_t row = 0; row < std::min<std::size_t>(top.size(), 20); ++row) {
    for (const char separator : {';', '\t', '|', ','}) {
      const Row header = fields_of(top[row], separator);
      for (const std::string& heading : header) {
        const std::optional<Axis> axis = axis_named(heading);
        if (!axis || header.size() < 2) continue;
        const char* const other = axis->kind == Axis::Kind::degrees
                                      ? (axis->runs_east ? "lat" : "lon")
                                      : (axis->runs_east ? "northing or y" : "easting or x");
        refuse({file, static_cast<int>(row + 1)},
               fmt::format("has the column {}, but none named {}. Rename that one among: {}.",
                           quote(heading), other, fmt::join(header, ", ")));
      }
    }
  }
  refuse({file},
         "has no coordinates. Give one point to a row, under a header such as lon,lat; or a column "
         "of WKT.");
}

/// Finds the header or the first row of numbers, past any title.
Columns find_columns(std::string_view text, const LayerRequest& request, const Notify& notify) {
  std::vector<std::string> top;
  while (!text.empty() && top.size() < 1000) top.emplace_back(take_line(text));
  Place place{request.file.string()};
  std::string remark;  // the last comment line, where NumPy and GMT put the header
  for (std::size_t row = 0; row < top.size(); ++row) {
    ++place.line;
    if (trim(top[row]).starts_with('#')) {
      remark = trim(top[row]).substr(1);
      continue;
    }
    if (const auto header = as_header(top[row], request, place)) return *header;
    const auto bare = as_bare_numbers(top[row], place.line);
    if (!bare) continue;
    if (auto header = as_header(remark, request, place); header && header->count == bare->count) {
      header->separator = bare->separator;
      header->first_line = bare->first_line;
      return *header;
    }
    const auto first = [&](std::size_t k) {
      const Row fields = k < top.size() ? fields_of(top[k], bare->separator) : Row{};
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
  refuse_without_coordinates(top, place.file);
}

}  // namespace

bool is_table(const fs::path& file) {
  return Names{".csv", ".tsv", ".txt", ".dat", ".xy", ".xyz", ".wkt"}.contains(extension_of(file));
}

std::optional<Crs> crs_of_table(const fs::path& file, bool is_in_degrees) {
  const std::optional<Crs> crs = crs_beside(file);
  return is_in_degrees && crs && !crs->is_geographic() ? std::nullopt : crs;
}

Layer read_point_list(std::string_view text, const LayerRequest& request, const Notify& notify) {
  const Columns columns = find_columns(text, request, notify);
  // GCC 12 destroys a member in bare braces twice if a later one throws, so its type is named.
  Layer layer{.place = Place{request.file.string()},
              .crs = crs_of_table(request.file, columns.degrees),
              .degrees_by_default = columns.degrees};
  Selection selection(request.select);
  const std::size_t selected =
      selection.field().empty()
          ? 0
          : look_up_keyword({selection.field(), layer.place}, columns.header, "field");
  Outlines outlines;
  CsvReader reader(text, columns.separator);
  while (auto next = reader.next()) {
    if (next->line < columns.first_line || next->is_comment) continue;
    const Place place{layer.place.file, next->line};
    Row& row = next->fields;
    if (row.empty()) {
      outlines.pause();
      continue;
    }
    const bool is_mark = row.front().starts_with('>');
    if (!is_mark) require_sound_row(*next, columns.count, place.file);
    const auto is_blank = [&](std::size_t k) { return k >= row.size() || row[k].empty(); };
    const bool is_unplaced =
        request.shapes != Shapes::outlines && is_blank(columns.x) && is_blank(columns.y);
    const auto point = is_mark || is_unplaced ? std::nullopt : point_in(row, columns, place);
    if (!point && !is_mark && request.shapes != Shapes::outlines)
      notify(warning_at(place, "this row has no coordinates, and is left out."));
    if (!point || (!selection.field().empty() && !selection.takes(squeeze(row[selected])))) {
      outlines.end();
    } else if (request.shapes == Shapes::outlines) {
      outlines.add(*point, columns.part ? row[*columns.part] : "",
                   columns.label ? squeeze(row[*columns.label]) : "");
    } else {
      layer.features.push_back({.label = "", .points = {*point}, .line = place.line});
    }
  }
  selection.require_found();
  if (request.shapes != Shapes::outlines) return layer;
  layer.features = outlines.take();
  for_each_line(layer, [&](const Line& line) {
    require_order(line,
                  layer.features.size() == 1 && layer.features.front().lines.size() == 1 &&
                      !request.may_stay_open,
                  layer.place, notify);
  });
  return layer;
}

}  // namespace skerry::geo
