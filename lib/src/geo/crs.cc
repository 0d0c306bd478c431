#include "geo/crs.h"

#include "geo/datum.h"
#include "geo/gdal_session.h"
#include "geo/gis_file.h"
#include "support/files.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>
#include <ogr_spatialref.h>

#include <array>
#include <numbers>
#include <regex>
#include <vector>

namespace skerry::geo {
namespace {

constexpr const char* own_name = "Skerry equal-area";

/// Refuses a definition that contains a file path, since PROJ would open that file. PROJ's own
/// grids and tables are named without a folder, and so are allowed.
void refuse_paths(const std::string& definition) {
  static const std::regex path(
      R"re(((PARAMETERFILE\["[^"]{0,99}|PROJ4_GRIDS)",\s{0,99}")re"
      R"re(|\b(init|file|model|\w{0,9}grids?)\s{0,99}=\s{0,99}"{0,2})[^\s"]{0,200}[/\\])re",
      std::regex::icase);
  if (std::regex_search(definition, path)) {
    throw InputError(
        "its coordinate system refers to another file by its path, which Skerry does not follow. "
        "Save the data in a system that has an EPSG code.");
  }
}

std::string exported(const OGRSpatialReference& reference, const char* format) {
  const std::array<const char*, 2> options = {format, nullptr};
  char* text = nullptr;
  reference.exportToWkt(&text, options.data());
  std::string result = text != nullptr ? text : "";
  CPLFree(text);
  return result;
}

OGRSpatialReference parse(const std::string& definition) {
  refuse_paths(definition);
  const GdalSession session;
  const bool bare_code = to_number(definition).has_value();
  OGRSpatialReference reference;
  if (lower_case(trim(definition)).starts_with("projection")) {  // ArcGIS's form before WKT
    CPLStringList rows;
    for (const std::string& row : lines(definition)) rows.AddString(row.c_str());
    if (reference.importFromESRI(rows.List()) == OGRERR_NONE && reference.IsLocal() == 0)
      return reference;
  }
  if (reference.SetFromUserInput(((bare_code ? "EPSG:" : "") + trim(definition)).c_str(),
                                 OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get()) !=
          OGRERR_NONE ||
      (reference.IsGeographic() == 0 && reference.IsProjected() == 0)) {
    throw InputError(quote(definition) +
                     " is not a known coordinate system. Give a code such as EPSG:4326, WKT, or a "
                     "PROJ string.");
  }
  return reference;
}

}  // namespace

Crs::Crs(const std::string& definition) : Crs(parse(definition)) {}

Crs::Crs(const OGRSpatialReference& reference) {
  const GdalSession session;
  OGRSpatialReference flat = reference;
  flat.DemoteTo2D(nullptr);
  definition_ = exported(flat, "FORMAT=WKT2_2019");
  refuse_paths(definition_);
  wkt_ = exported(flat, nullptr);
  if (wkt_.empty()) wkt_ = definition_;
  name_ = flat.GetName() != nullptr ? decode(flat.GetName()) : "unnamed";
  is_geographic_ = flat.IsGeographic() != 0;
  unit_in_metres_ = is_geographic_ ? flat.GetAngularUnits() * 6.371e6 : flat.GetLinearUnits();
}

OGRSpatialReference Crs::reference() const {
  OGRSpatialReference reference;
  reference.importFromWkt(definition_.c_str());
  reference.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return reference;
}

Crs Crs::lon_lat() {
  static const Crs wgs84("EPSG:4326");
  return wgs84;
}

Crs Crs::equal_area_about(Point lon_lat) {
  const GdalSession session;
  OGRSpatialReference reference = parse(fmt::format(
      "+proj=laea +lon_0={:.2f} +lat_0={:.2f} +datum=WGS84 +units=km", lon_lat.x, lon_lat.y));
  reference.SetProjCS(own_name);
  return Crs(reference);
}

bool Crs::same_as(const Crs& other) const {
  const GdalSession session;
  const OGRSpatialReference theirs = other.reference();
  return reference().IsSame(&theirs) != 0;
}

struct Transform::Implementation {
  std::vector<std::unique_ptr<OGRCoordinateTransformation>> steps;
};

Transform::Transform(const Crs& from, const Crs& to)
    : implementation_(std::make_shared<Implementation>()) {
  const GdalSession session;
  std::vector<OGRSpatialReference> route = route_between(from.reference(), to.reference());
  if (route.empty()) {
    if (to.definition_ != Crs::lon_lat().definition_) {
      const auto [problem, remedy] = unknown_shift(from, to);
      throw InputError("cannot be placed on the island's map: " + problem + ". " + remedy);
    }
    // Positions are only being reported in degrees, so leave them on their own datum.
    route = {from.reference(), to.reference()};
  }
  for (std::size_t k = 1; k < route.size(); ++k) {
    if (implementation_->steps.emplace_back(
            OGRCreateCoordinateTransformation(&route[k - 1], &route[k])))
      continue;
    throw InputError("coordinates in " + quote(from.name()) + " cannot be converted to " +
                     quote(to.name()) + ". Save the file in EPSG:4326.");
  }
}

void Transform::operator()(std::span<Point> points) const {
  const GdalSession session;
  std::vector<double> x;
  std::vector<double> y;
  for (const Point p : points) {
    x.push_back(p.x);
    y.push_back(p.y);
  }
  std::vector<int> succeeded(points.size());
  for (const auto& step : implementation_->steps) {
    step->Transform(static_cast<int>(points.size()), x.data(), y.data(), nullptr, succeeded.data());
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (succeeded[k] == 0) x[k] = y[k] = HUGE_VAL;
    }
  }
  for (std::size_t k = 0; k < points.size(); ++k) points[k] = {x[k], y[k]};
}

Point Transform::operator()(Point point) const {
  (*this)({&point, 1});
  return point;
}

bool is_own_prj(const fs::path& prj) {
  return read_text(prj, limits::scenario_bytes).find(own_name) != std::string::npos;
}

std::optional<Crs> crs_beside(const fs::path& file) {
  fs::path prj = fs::path(file).replace_extension(".prj");
  if (!fs::exists(prj)) prj.replace_extension(".PRJ");
  if (!fs::exists(prj) || is_foreign_symlink(prj) ||
      (is_own_prj(prj) && fs::exists(fs::path(file).replace_extension(".msh"))))
    return std::nullopt;
  return blame({prj.string()}, [&] { return Crs(read_text(prj, limits::scenario_bytes)); });
}

Distortion distortion_of(const Crs& projection, std::span<const Point> points) {
  constexpr double step = 100;  // m
  constexpr double degree = std::numbers::pi / 180;
  const double side = step / projection.unit_in_metres();
  const Transform to_degrees(projection, Crs::lon_lat());
  Distortion worst;
  for (const Point p : points) {
    std::array<Point, 3> corners = {p, p + Point{side, 0}, p + Point{0, side}};
    to_degrees(corners);
    // The ground displacement per metre on the map, from the radii of curvature of WGS 84.
    constexpr double e2 = 0.00669437999014;
    const double w = std::sqrt(1 - e2 * std::pow(std::sin(corners[0].y * degree), 2));
    const auto ground = [&](Point q) {
      return 6378137 * degree / step / w *
             Point{std::remainder(q.x - corners[0].x, 360) * std::cos(corners[0].y * degree),
                   (q.y - corners[0].y) * (1 - e2) / (w * w)};
    };
    if (!(std::abs(corners[0].y) < 89.5)) continue;
    const Point u = ground(corners[1]);
    const Point v = ground(corners[2]);
    // The Jacobian (u v) has the singular values (sum + difference) / 2 and (sum - difference) / 2.
    const double area = std::abs(cross(u, v));
    const double sum = std::sqrt(dot(u, u) + dot(v, v) + 2 * area);
    const double difference = std::sqrt(std::max(dot(u, u) + dot(v, v) - 2 * area, 0.0));
    const auto keep_worse = [](double& kept, double ratio) {
      if (std::abs(ratio - 1) > std::abs(kept)) kept = ratio - 1;
    };
    keep_worse(worst.area, 1 / area);
    keep_worse(worst.length, 2 / (sum + difference));
    keep_worse(worst.length, 2 / (sum - difference));
  }
  return worst;
}

bool plausible_as_degrees(const Box& box) {
  constexpr double widest = 20;  // degrees of arc
  const double latitude = std::max(std::abs(box.low.y), std::abs(box.high.y));
  const bool across_antimeridian = box.low.x < -170 && box.high.x > 170;
  return box.low.x >= -180.001 && box.high.x <= 360.001 && latitude <= 90 &&
         box.height() <= widest &&
         (across_antimeridian ||
          box.width() * std::cos(latitude * std::numbers::pi / 180) <= widest);
}

}  // namespace skerry::geo
