#include "scenario/tables/places.h"

#include "geo/coordinate_columns.h"
#include "geo/point_list.h"
#include "geo/wkt_table.h"
#include "scenario/tables/dates_in_columns.h"
#include "scenario/tables/numbers.h"
#include "support/csv.h"
#include "support/headings.h"
#include "support/text.h"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>

namespace skerry::scenario {
namespace {

constexpr const char* place_role = "place";

struct Coordinates {
  std::vector<Point> points;  ///< [row]; NaN where they are missing
  std::optional<geo::Crs> crs = {};
  bool are_degrees = false;
};

bool is_in_degrees(const std::string& heading) {
  const auto axis = geo::axis_named(heading);
  return axis && axis->kind == geo::Axis::Kind::degrees;
}

/// Returns one coordinate of every row. `source` is the name of a column or a formula.
std::vector<double> coordinate(TableReader& reader, const Setting& source) {
  const auto column = reader.named(source.value);
  if (column && is_in_degrees(reader.heading(*column)))
    return degrees_in(reader.table(), reader.use(*column, place_role));
  return reader.numbers(source, place_role);
}

std::optional<Coordinates> from_columns(TableReader& reader, const SectionReader& section,
                                        const std::optional<geo::Crs>& system) {
  const bool on_line = reader.scenario().domain.kind == DomainKind::interval;
  Setting x = section.optional("X");
  Setting y = section.optional("Y");
  Row header(reader.table().header().size());
  for (const std::size_t column : reader.unused()) header[column] = reader.heading(column);
  // E and N are coordinates only as a pair, since N alone is a count. If the stated system is
  // projected and there are columns of grid coordinates, columns in degrees are ignored.
  if (const auto east = reader.usual({"e"}), north = reader.usual({"n"}); east && north) {
    header[*east] = "x";
    header[*north] = "y";
  }
  const bool has_grid = std::ranges::count_if(header, [](const std::string& heading) {
                          return geo::axis_named(heading) && !is_in_degrees(heading);
                        }) >= 2;
  if (has_grid && system && !system->is_geographic())
    std::ranges::replace_if(header, is_in_degrees, "");
  if (on_line) {
    if (const auto column = reader.usual({"x", "easting", "east"}); column && x.value.empty())
      x.value = reader.heading(*column);
  } else if (x.value.empty() || y.value.empty()) {
    // If only one of X and Y is set, look for a usual heading for the other axis.
    if (!x.value.empty()) header.emplace_back(is_in_degrees(x.value) ? "lon" : "easting");
    if (!y.value.empty()) header.emplace_back(is_in_degrees(y.value) ? "lat" : "northing");
    for (const Setting* given : {&x, &y}) {
      if (const auto column = reader.named(given->value)) header[*column].clear();
    }
    const auto found = geo::coordinate_columns(
        header, reader.table().source(), "Name two columns or formulas, with the keys X and Y.");
    if (found && x.value.empty() && found->x < reader.table().header().size())
      x.value = reader.heading(found->x);
    if (found && y.value.empty() && found->y < reader.table().header().size())
      y.value = reader.heading(found->y);
    if (x.value.empty() != y.value.empty())
      refuse(section.place(), "only one of X and Y is set. Set the other too.");
  }
  if (x.value.empty()) return std::nullopt;
  const std::vector<double> xs = coordinate(reader, x);
  const std::vector<double> ys = on_line ? std::vector<double>(xs.size()) : coordinate(reader, y);
  Coordinates found{.points = {}, .are_degrees = reader.named(x.value) && is_in_degrees(x.value)};
  for (std::size_t row = 0; row < xs.size(); ++row) {
    if (!on_line && std::isnan(xs[row]) != std::isnan(ys[row]))
      refuse(reader.table().place(row),
             "this row has only one of its two coordinates. Give the other, or remove the row.");
    found.points.push_back({xs[row], ys[row]});
  }
  return found;
}

std::optional<Coordinates> from_wkt(TableReader& reader) {
  const DataTable& table = reader.table();
  for (const std::size_t column : reader.unused()) {
    if (!geo::is_wkt(table.sample(column).front())) continue;
    reader.use(column, place_role);
    Coordinates found{std::vector<Point>(table.rows(), {NAN, NAN})};
    std::string code;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (is_missing(table.cell(row, column))) continue;
      geo::Feature feature;
      geo::add_wkt(table.setting(row, column), feature, code);
      if (feature.points.size() != 1)
        refuse(table.place(row), "this is not one point. Give points alone, one for each row.");
      found.points[row] = feature.points.front();
    }
    if (!code.empty() && code != "0")
      found.crs = blame(table.source(), [&] { return geo::Crs(code); });
    return found;
  }
  return std::nullopt;
}

/// Sets each row's coordinate system from a column such as Darwin Core's geodeticDatum. A row may
/// leave it empty only if no other row names a system other than the default longitude and
/// latitude.
void apply_systems(TableReader& reader, bool are_degrees,
                   std::vector<std::optional<Position>>& places) {
  const DataTable& table = reader.table();
  const auto column =
      reader.usual({"geodeticdatum", "crs", "epsg", "srid", "coordinatesystem", "datum"});
  if (!column || holds_dates(table, *column)) return;
  reader.use(*column, "coordinate system");
  std::map<std::string, geo::Crs> systems;
  std::optional<std::size_t> unstated;
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (!places[row]) continue;
    const Setting cell = table.setting(row, *column);
    if (is_missing(cell.value) || lower_case(cell.value) == "unknown") {
      unstated = unstated.value_or(row);
      continue;
    }
    if (!systems.contains(cell.value))
      systems.emplace(cell.value, blame(cell.place, [&] { return geo::Crs(cell.value); }));
    // Apply the system only if it suits the coordinates. A projected system beside degrees may
    // belong to other columns, and a geographic one beside metres gives only their datum.
    const geo::Crs& crs = systems.at(cell.value);
    const std::vector<double>& at = places[row]->coordinates;
    if (crs.is_geographic() ? std::abs(at[0]) <= 360 && std::abs(at[1]) <= 90 : !are_degrees)
      places[row]->crs = crs;
  }
  const auto is_unusual = [](const auto& entry) {
    return !entry.second.same_as(geo::Crs::lon_lat());
  };
  if (unstated && std::ranges::any_of(systems, is_unusual))
    refuse(table.setting(*unstated, *column).place,
           "this row names no coordinate system, as others do. Give it one.");
}

/// Returns the median of each coordinate, which is robust against a few wrong rows.
Point middle_of(std::vector<Point> points) {
  std::erase_if(points, [](Point p) { return std::isnan(p.x); });
  if (points.empty()) return {};
  const auto middle = points.begin() + std::ssize(points) / 2;
  std::ranges::nth_element(points, middle, {}, &Point::x);
  const double x = middle->x;
  std::ranges::nth_element(points, middle, {}, &Point::y);
  return {x, middle->y};
}

}  // namespace

std::vector<std::optional<Position>> read_places(TableReader& reader,
                                                 const SectionReader& section) {
  const DataTable& table = reader.table();
  const Setting system = section.optional("CRS");
  const bool is_on_mesh = lower_case(system.value) == "mesh";
  std::optional<geo::Crs> stated;
  if (!system.value.empty() && !is_on_mesh)
    stated = blame(system.place, [&] { return geo::Crs(system.value); });
  std::optional<Coordinates> found;
  if (!table.points.empty() && section.find("X") == nullptr) {
    found = {table.points, table.crs};
    reader.explain(place_role, "the file's points");
  } else {
    found = from_columns(reader, section, stated);
    if (!found) found = from_wkt(reader);
    if (!found) {
      section.forbid(
          "CRS", "no columns are known to be the coordinates. Name them, with the keys X and Y.");
      return {};
    }
    if (!found->crs) found->crs = geo::crs_of_table(table.source().file, found->are_degrees);
    if (!found->crs && found->are_degrees) found->crs = geo::Crs::lon_lat();
  }
  if (!system.value.empty()) found->crs = stated;
  const Point middle = middle_of(found->points);
  std::vector<std::optional<Position>> places(table.rows());
  for (std::size_t row = 0; row < places.size(); ++row) {
    const Point p = found->points[row];
    if (!std::isnan(p.x))
      places[row] = {{p.x, p.y}, table.place(row), found->crs, middle, is_on_mesh};
  }
  if (system.value.empty() && table.points.empty())
    apply_systems(reader, found->are_degrees, places);
  return places;
}

bool tells_where(const DataTable& table, std::size_t column) {
  const std::string& heading = table.header()[column];
  const Row of_coordinates = {
      "position", "coord",   "coords", "coordinate", "coordinates", "utm",    "gps",
      "grid",     "gridref", "mgrs",   "latlon",     "latlong",     "lonlat", "geometry",
      "geom",     "lat",     "lon",    "x",          "y",           "este",   "norte"};
  const std::vector<std::string_view> cells = table.sample(column);
  // R gives its column of row numbers the heading X.
  if (heading == "X" && cells.front() == "1") return false;
  if (geo::axis_named(heading) || has_word(heading, of_coordinates) ||
      cells.front().find("°") != std::string::npos)
    return true;
  const Row numbers =
      split(squeeze(boost::replace_all_copy(std::string(cells.front()), ", ", " ")), " ;");
  if (numbers.size() == 2 && std::ranges::all_of(numbers, [](const std::string& text) {
        return text.size() > 3 && to_number(text);
      }))
    return true;
  if (has_word(heading, {"nights", "days", "count", "n", "type", "model"})) return false;
  if (has_word(heading, {"station", "camera", "cam", "trap", "deployment", "device", "detector",
                         "plot", "transect", "quadrat", "tunnel"}))
    return true;
  // A column that names an area matters only if its value differs between rows.
  return has_word(heading, {"site", "location", "place", "locality", "colony", "region", "sector",
                            "habitat", "block"}) &&
         std::ranges::count(cells, cells.front()) < std::ssize(cells);
}

}  // namespace skerry::scenario
