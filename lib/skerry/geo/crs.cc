#include <skerry/geo/crs.h>

#include <skerry/geo/gdal_session.h>
#include <skerry/support/files.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>
#include <ogr_spatialref.h>

#include <numbers>
#include <vector>

namespace skerry::geo {
namespace {

constexpr const char* own_name = "Skerry equal-area";

OGRSpatialReference parse(const std::string& definition) {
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

Crs::Crs(const OGRSpatialReference& reference)
    : reference_(std::make_shared<OGRSpatialReference>(reference)) {
  const GdalSession session;
  reference_->DemoteTo2D(nullptr);
  reference_->SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
}

Crs Crs::lon_lat() { return Crs("EPSG:4326"); }

Crs Crs::equal_area_about(Point lon_lat) {
  const GdalSession session;
  OGRSpatialReference reference = parse(fmt::format(
      "+proj=laea +lon_0={:.2f} +lat_0={:.2f} +datum=WGS84 +units=km", lon_lat.x, lon_lat.y));
  reference.SetProjCS(own_name);
  return Crs(reference);
}

bool Crs::is_geographic() const { return reference_->IsGeographic() != 0; }

double Crs::unit_in_metres() const {
  return is_geographic() ? reference_->GetAngularUnits() * 6.371e6 : reference_->GetLinearUnits();
}

std::string Crs::wkt() const {
  const GdalSession session;
  char* text = nullptr;
  reference_->exportToWkt(&text);
  std::string result = text != nullptr ? text : "";
  CPLFree(text);
  return result;
}

std::string Crs::name() const {
  const char* const name = reference_->GetName();
  return name != nullptr ? decode(name) : "unnamed";
}

bool Crs::same_as(const Crs& other) const {
  return reference_->IsSame(other.reference_.get()) != 0;
}

struct Transform::Implementation {
  std::unique_ptr<OGRCoordinateTransformation> transformation;
};

Transform::Transform(const Crs& from, const Crs& to)
    : implementation_(std::make_shared<Implementation>()) {
  const GdalSession session;
  implementation_->transformation.reset(
      OGRCreateCoordinateTransformation(from.reference_.get(), to.reference_.get()));
  if (!implementation_->transformation) {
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
  implementation_->transformation->Transform(static_cast<int>(points.size()), x.data(), y.data(),
                                             nullptr, succeeded.data());
  for (std::size_t k = 0; k < points.size(); ++k) {
    points[k] = succeeded[k] != 0 ? Point{x[k], y[k]} : Point{HUGE_VAL, HUGE_VAL};
  }
}

Point Transform::operator()(Point point) const {
  (*this)({&point, 1});
  return point;
}

bool is_own_prj(const fs::path& prj) {
  return read_text(prj, limits::scenario_bytes).find(own_name) != std::string::npos;
}

std::optional<Crs> crs_beside(const fs::path& file) {
  const fs::path prj = fs::path(file).replace_extension(".prj");
  if (!fs::exists(prj) || (is_own_prj(prj) && fs::exists(fs::path(file).replace_extension(".msh"))))
    return std::nullopt;
  return blame({prj.string()}, [&] { return Crs(read_text(prj, limits::scenario_bytes)); });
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
