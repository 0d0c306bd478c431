#include <skerry/geo/wkt_table.h>

#include <skerry/geo/gdal_session.h>
#include <skerry/geo/layer_builder.h>
#include <skerry/geo/point_list.h>
#include <skerry/support/text.h>

#include <fmt/format.h>
#include <ogr_geometry.h>

#include <regex>

namespace skerry::geo {
namespace {

struct Layout {
  char separator;
  std::size_t column;
  std::size_t first_row;
  Row header;
  std::size_t count;
  bool of_points;
};

bool is_wkt(const std::string& field) {
  static const std::regex start(
      R"((srid=\d+;)?(multi|curve|compound|geometry|circular)?(point|polygon|linestring|string|curve|surface|collection) ?z?m? ?(\(|empty))");
  return std::regex_search(lower_case(field.substr(0, 50)), start,
                           std::regex_constants::match_continuous);
}

std::optional<Layout> find_layout(const std::vector<TextRow>& rows) {
  const std::string* above = nullptr;
  for (std::size_t row = 0; row < std::min<std::size_t>(rows.size(), 50); ++row) {
    const std::string& text = rows[row].text;
    if (is_remark(text) || text.find_first_not_of(" \t,;") == std::string::npos) continue;
    // With no separator, each row is one shape.
    for (const char separator : {';', '\t', '|', ',', '\0'}) {
      const Row fields = csv_fields(text, separator);
      const auto shape = std::ranges::find_if(fields, is_wkt);
      if (shape == fields.end() ||
          (separator != '\0' && (fields.size() == 1 || std::ranges::count(*shape, '(') !=
                                                           std::ranges::count(*shape, ')'))))
        continue;
      // The header is the first of the rows above that have as many fields.
      std::size_t first = row;
      while (first > 0 && (is_remark(rows[first - 1].text) ||
                           csv_fields(rows[first - 1].text, separator).size() == fields.size()))
        --first;
      while (first < row &&
             (is_remark(rows[first].text) || fields_of(rows[first].text, separator).size() <
                                                 std::min<std::size_t>(fields.size(), 2)))
        ++first;
      const auto column = static_cast<std::size_t>(shape - fields.begin());
      const bool of_points = lower_case(shape->substr(0, 30)).find("point") != std::string::npos;
      if (first < row)
        return Layout{separator,     column,   first + 1, csv_fields(rows[first].text, separator),
                      fields.size(), of_points};
      return Layout{separator,     column,
                    row,           above != nullptr ? csv_fields(*above, separator) : Row{},
                    fields.size(), of_points};
    }
    above = &text;
  }
  return std::nullopt;
}

/// PostGIS puts the system first, as in SRID=4326;POINT(1 2). It goes to `code`.
void add_shape(std::string text, const Place& place, Feature& feature, std::string& code) {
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

}  // namespace

std::optional<Layer> read_wkt_table(const std::vector<TextRow>& rows, const LayerRequest& request) {
  const auto layout = find_layout(rows);
  // A list of points may repeat each as WKT, or have a remark such as "Point (trig)".
  if (!layout || (layout->of_points && names_coordinates(layout->header))) return std::nullopt;
  const GdalSession session;
  Layer layer{
      .place = {request.file.string()}, .fields = layout->header, .separator = layout->separator};
  Selection selection(request.select);
  const auto column = [&](const std::string& field) {
    return field.empty() ? 0
                         : look_up_keyword({decode(field), layer.place}, layout->header, "field");
  };
  const std::size_t label = column(request.field);
  const std::size_t selected = column(selection.field());
  const std::size_t count = std::max(layout->count, layout->header.size());
  std::string code;
  for (const auto& [line, text] : std::span(rows).subspan(layout->first_row)) {
    Row fields = fields_of(text, layout->separator);
    if (fields.empty() || is_remark(text)) continue;
    const Place place{layer.place.file, line};
    if (fields.size() > count)
      refuse(place, fmt::format("this row has {} values where {} are expected. Put WKT, and other "
                                "text with commas, in double quotes.",
                                fields.size(), count));
    fields.resize(count);
    if (is_missing(fields[layout->column]) ||
        (!selection.field().empty() && !selection.takes(squeeze(fields[selected]))))
      continue;
    Feature feature{.label = request.field.empty() ? "" : squeeze(fields[label]), .line = line};
    add_shape(std::move(fields[layout->column]), place, feature, code);
    if (request.shapes == Shapes::sites) feature.values = std::move(fields);
    layer.features.push_back(std::move(feature));
  }
  selection.require_found();
  layer.crs = code.empty() || code == "0" ? crs_beside(request.file)
                                          : blame(layer.place, [&] { return Crs(code); });
  return layer;
}

}  // namespace skerry::geo
