#include "geo/wkt_table.h"

#include "geo/coordinate_columns.h"
#include "geo/gdal_session.h"
#include "geo/layer_builder.h"
#include "support/csv.h"
#include "support/text.h"

#include <ogr_geometry.h>

#include <regex>

namespace skerry::geo {
namespace {

struct Layout {
  char separator;
  std::size_t column;
  int first_line;
  Row header;
  std::size_t count;
  bool of_points;
};

/// A separator that does not occur in text, so that each line is read as a single field.
constexpr char no_separator = '\x01';

std::optional<Layout> layout_with(char separator, std::string_view text) {
  std::vector<CsvRow> above;
  CsvReader reader(text, separator);
  for (auto row = reader.next(); row && above.size() < 50; row = reader.next()) {
    if (row->is_comment || row->fields.empty()) continue;
    const auto shape = std::ranges::find_if(row->fields, is_wkt);
    if (shape == row->fields.end()) {
      above.push_back(std::move(*row));
      continue;
    }
    if (separator != no_separator &&
        (row->width == 1 || std::ranges::count(*shape, '(') != std::ranges::count(*shape, ')')))
      return std::nullopt;
    Layout layout{separator,  static_cast<std::size_t>(shape - row->fields.begin()),
                  row->line,  above.empty() ? Row{} : above.back().fields,
                  row->width, lower_case(shape->substr(0, 30)).find("point") != std::string::npos};
    // The header is the first of the rows just above that have as many fields as this row.
    for (auto other = above.rbegin(); other != above.rend() && other->width == row->width;
         ++other) {
      if (other->fields.size() < std::min<std::size_t>(row->width, 2)) continue;
      layout.header = other->fields;
      layout.first_line = other->line + 1;
    }
    return layout;
  }
  return std::nullopt;
}

std::optional<Layout> find_layout(std::string_view text) {
  for (const char separator : {';', '\t', '|', ',', no_separator}) {
    if (auto layout = layout_with(separator, text)) return layout;
  }
  return std::nullopt;
}

}  // namespace

bool is_wkt(std::string_view field) {
  static const std::regex start(
      R"((srid=\d+;)?(multi|curve|compound|geometry|circular)?(point|polygon|linestring|string|curve|surface|collection) ?z?m? ?(\(|empty))");
  return std::regex_search(lower_case(field.substr(0, 50)), start,
                           std::regex_constants::match_continuous);
}

void add_wkt(const Setting& shape, Feature& feature, std::string& code) {
  const GdalSession session;
  auto [text, place] = shape;
  if (lower_case(text.substr(0, 5)) == "srid=") {
    const std::string own = text.substr(5, text.find(';') - 5);
    if (!code.empty() && own != code)
      refuse(place, "this shape has another SRID than those above it. Put all in one system.");
    code = own;
    text.erase(0, text.find(';') + 1);
  }
  OGRGeometry* geometry = nullptr;
  const char* rest = text.c_str();
  const OGRErr error = OGRGeometryFactory::createFromWkt(&rest, nullptr, &geometry);
  const OGRGeometryUniquePtr owner(geometry);
  if (error != OGRERR_NONE || !trim(rest).empty()) {
    refuse(place, quote(text) +
                      " is not a whole shape in WKT. Export the table again; a spreadsheet cuts "
                      "long cells short.");
  }
  add_geometry(*geometry, feature);
}

std::optional<Layer> read_wkt_table(std::string_view text, const LayerRequest& request) {
  const auto layout = find_layout(text);
  // If the table also has coordinate columns, it is read as a list of points. Such a list may
  // repeat each point as WKT, or have a remark such as "Point (trig)" that only looks like WKT.
  if (!layout || (layout->of_points && coordinate_columns(layout->header, {request.file.string()},
                                                          "Remove or rename the others.")))
    return std::nullopt;
  Layer layer{.place = {request.file.string()}};
  Selection selection(request.select);
  const auto column = [&](const std::string& field) {
    return field.empty() ? 0
                         : look_up_keyword({decode(field), layer.place}, layout->header, "field");
  };
  const std::size_t label = column(request.field);
  const std::size_t selected = column(selection.field());
  const std::size_t count = std::max(layout->count, layout->header.size());
  std::string code;
  CsvReader reader(text, layout->separator);
  while (auto row = reader.next()) {
    if (row->line < layout->first_line || row->fields.empty() || row->is_comment) continue;
    require_sound_row(*row, count, layer.place.file);
    Row& fields = row->fields;
    fields.resize(count);
    if (is_missing(fields[layout->column]) ||
        (!selection.field().empty() && !selection.takes(squeeze(fields[selected]))))
      continue;
    Feature feature{.label = request.field.empty() ? "" : squeeze(fields[label]),
                    .line = row->line};
    add_wkt({std::move(fields[layout->column]), {layer.place.file, row->line}}, feature, code);
    layer.features.push_back(std::move(feature));
  }
  selection.require_found();
  layer.crs = code.empty() || code == "0" ? crs_beside(request.file)
                                          : blame(layer.place, [&] { return Crs(code); });
  return layer;
}

}  // namespace skerry::geo
