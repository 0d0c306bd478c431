#include <skerry/geo/point_list.h>

#include <skerry/geo/gis_file.h>
#include <skerry/geo/layer_builder.h>
#include <skerry/geo/scribble.h>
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
  Row header = {};
};

const Names longitudes = {"lon", "long", "lng", "longitude", "decimallongitude"};
const Names latitudes = {"lat", "latitude", "decimallatitude"};
const Names eastings = {"x", "east", "easting"};
const Names northings = {"y", "north", "northing"};

/// Between semicolons, tabs or spaces, a comma can only be a decimal one.
std::optional<double> coordinate(std::string field) {
  if (field.ends_with("°")) field.resize(field.size() - std::string_view("°").size());
  return to_decimal(field);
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
  for (const char separator : csv_separators) {
    const Row header = fields_of(text, separator);
    auto x = columns_named(header, longitudes);
    auto y = columns_named(header, latitudes);
    const bool degrees = !x.empty() && !y.empty();
    if (!degrees) {
      x = columns_named(header, eastings);
      y = columns_named(header, northings);
    }
    if (x.empty() || y.empty()) continue;
    if (x.size() + y.size() > 2 || counts_south_or_west(header[x[0]]) ||
        counts_south_or_west(header[y[0]])) {
      refuse(place,
             "these columns are ambiguous. Give one column for each coordinate, as a decimal "
             "number that is negative for west and south, under lon and lat.");
    }
    Columns columns{.separator = separator,
                    .x = x[0],
                    .y = y[0],
                    .count = header.size(),
                    .degrees = degrees,
                    .header = header};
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

/// Nothing for a row of missing values, by which MATLAB and R part outlines. One alone is a fault.
std::optional<Point> point_in(Row& row, const Columns& columns, const Place& place) {
  if (row.size() > columns.count) {
    refuse(place, fmt::format("this row has {} values where {} are expected. With decimal commas, "
                              "separate the columns by semicolons.",
                              row.size(), columns.count));
  }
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

/// Names the cause if a header has one coordinate, and misspells the other.
[[noreturn]] void refuse_without_coordinates(const std::vector<TextRow>& rows,
                                             const std::string& file) {
  for (const auto& [line, text] : std::span(rows).first(std::min<std::size_t>(rows.size(), 20))) {
    for (const char separator : {';', '\t', '|', ','}) {
      const Row header = fields_of(text, separator);
      for (const auto& [names, other] : {std::pair{&longitudes, "lat"},
                                         {&latitudes, "lon"},
                                         {&eastings, "northing or y"},
                                         {&northings, "easting or x"}}) {
        const auto found = columns_named(header, *names);
        if (found.empty() || header.size() < 2) continue;
        refuse({file, line},
               fmt::format("has the column {}, but none named {}. Rename that one among: {}.",
                           quote(header[found[0]]), other, fmt::join(header, ", ")));
      }
    }
  }
  refuse({file},
         "has no coordinates. Give one point to a row, under a header such as lon,lat; or a column "
         "of WKT.");
}

/// Finds the header or the first row of numbers, past any title; `row` becomes the first of data.
Columns find_columns(const std::vector<TextRow>& rows, const LayerRequest& request,
                     std::size_t& row, const Notify& notify) {
  Place place{request.file.string()};
  std::string remark;  // the last one may be the header, as NumPy and GMT write it
  for (; row < rows.size(); ++row) {
    place.line = rows[row].line;
    if (trim(rows[row].text).starts_with('#')) {
      remark = trim(rows[row].text).substr(1);
      continue;
    }
    if (const auto header = as_header(rows[row].text, request, place)) {
      ++row;
      return *header;
    }
    const auto bare = as_bare_numbers(rows[row].text);
    if (!bare) continue;
    if (auto header = as_header(remark, request, place); header && header->count == bare->count) {
      header->separator = bare->separator;
      return *header;
    }
    const auto first = [&](std::size_t k) {
      const Row fields = k < rows.size() ? fields_of(rows[k].text, bare->separator) : Row{};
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
  refuse_without_coordinates(rows, place.file);
}

}  // namespace

bool is_table(const fs::path& file) {
  return Names{".csv", ".tsv", ".txt", ".dat", ".xy", ".xyz", ".wkt"}.contains(extension_of(file));
}

bool names_coordinates(const Row& header) {
  const auto has = [&](const Names& names) { return !columns_named(header, names).empty(); };
  return (has(longitudes) && has(latitudes)) || (has(eastings) && has(northings));
}

Layer read_point_list(const std::vector<TextRow>& rows, const LayerRequest& request,
                      const Notify& notify) {
  std::size_t first = 0;
  const Columns columns = find_columns(rows, request, first, notify);
  Layer layer{.place = {request.file.string()},
              .degrees_by_default = columns.degrees,
              .fields = columns.header,
              .separator = columns.separator};
  layer.crs = crs_beside(request.file);
  // Such a .prj is that of a Shapefile of the same name.
  if (columns.degrees && layer.crs && !layer.crs->is_geographic() &&
      fs::exists(fs::path(request.file).replace_extension(".shp")))
    layer.crs.reset();
  Selection selection(request.select);
  const std::size_t selected =
      selection.field().empty()
          ? 0
          : look_up_keyword({selection.field(), layer.place}, columns.header, "field");
  Outlines outlines;
  for (const auto& [line, text] : std::span(rows).subspan(first)) {
    if (is_remark(text)) continue;
    const Place place{layer.place.file, line};
    Row row = fields_of(text, columns.separator);
    if (row.empty()) {
      outlines.pause();
      continue;
    }
    const bool is_mark = row.front().starts_with('>');
    const auto is_blank = [&](std::size_t k) { return k >= row.size() || row[k].empty(); };
    const bool is_unplaced =
        request.shapes != Shapes::outlines && is_blank(columns.x) && is_blank(columns.y);
    const auto point = is_mark || is_unplaced ? std::nullopt : point_in(row, columns, place);
    if (!point && !is_mark && request.shapes != Shapes::outlines)
      notify(describe(place) + ": warning: this row has no coordinates, and is left out.");
    if (!point || (!selection.field().empty() && !selection.takes(squeeze(row[selected])))) {
      outlines.end();
    } else if (request.shapes == Shapes::outlines) {
      outlines.add(*point, columns.part ? row[*columns.part] : "",
                   columns.label ? squeeze(row[*columns.label]) : "");
    } else {
      layer.features.push_back(
          {.label = "", .points = {*point}, .values = std::move(row), .line = line});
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
