#include "geo/datum.h"

#include "geo/gdal_session.h"
#include "support/text.h"

#include <fmt/format.h>
#include <ogr_spatialref.h>

#include <array>

namespace skerry::geo {
namespace {

OGRSpatialReference reference_of(const Crs& crs) {
  OGRSpatialReference reference;
  reference.importFromWkt(crs.wkt().c_str());
  reference.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return reference;
}

bool is_global(const OGRSpatialReference& system) {
  constexpr double wgs84 = 6378137;   // m, the semi-major axis, as in GRS 80 and nearly in WGS 72
  constexpr double hughes = 6378273;  // m, the Hughes ellipsoid of polar sea-ice grids
  const double radius = system.GetSemiMajor();
  return system.GetInvFlattening() == 0 || std::abs(radius - wgs84) < 3 ||
         std::abs(radius - hughes) < 0.5;
}

std::string datum_name(const OGRSpatialReference& system) {
  const char* const name = system.GetAttrValue("DATUM");
  std::string text = name != nullptr ? decode(name) : "";
  std::ranges::replace(text, '_', ' ');
  return text;
}

/// Transforms one point. Returns nothing if there is no transformation, or it fails at the point.
std::optional<Point> converted(Point point, const OGRSpatialReference& from,
                               const OGRSpatialReference& to, bool allow_ballpark) {
  OGRCoordinateTransformationOptions options;
  options.SetBallparkAllowed(allow_ballpark);
  const std::unique_ptr<OGRCoordinateTransformation> transformation(
      OGRCreateCoordinateTransformation(&from, &to, options));
  if (!transformation || transformation->Transform(1, &point.x, &point.y) == 0) return std::nullopt;
  return point;
}

/// The longitude and latitude of the centre, if the system is an azimuthal map such as Skerry
/// makes.
std::optional<Point> middle_of(const OGRSpatialReference& system) {
  const char* const projection = system.GetAttrValue("PROJECTION");
  if (projection == nullptr || !EQUAL(projection, SRS_PT_LAMBERT_AZIMUTHAL_EQUAL_AREA) ||
      system.GetLinearUnits() != 1000)
    return std::nullopt;
  return Point{system.GetNormProjParm(SRS_PP_LONGITUDE_OF_CENTER) + system.GetPrimeMeridian(),
               system.GetNormProjParm(SRS_PP_LATITUDE_OF_CENTER)};
}

/// Whether PROJ needs a ballpark transformation. It may know a shift in some regions only, so this
/// also tests whether forbidding ballpark ones moves the result at `lon_lat` by over a metre.
bool needs_ballpark(const OGRSpatialReference& from, const OGRSpatialReference& to,
                    const std::optional<Point>& lon_lat) {
  if (is_global(from) && is_global(to)) return false;
  OGRCoordinateTransformationOptions options;
  options.SetBallparkAllowed(false);
  if (!std::unique_ptr<OGRCoordinateTransformation>(
          OGRCreateCoordinateTransformation(&from, &to, options)))
    return true;
  const auto start =
      lon_lat ? converted(*lon_lat, reference_of(Crs::lon_lat()), from, true) : std::nullopt;
  const auto usual = start ? converted(*start, from, to, true) : std::nullopt;
  if (!usual) return false;
  const auto strict = converted(*start, from, to, false);
  const double metres =
      to.IsGeographic() != 0 ? 6.371e6 * to.GetAngularUnits() : to.GetLinearUnits();
  return !strict || metres * distance(*usual, *strict) > 1;
}

/// Removes the EPSG code from a system that has a TOWGS84 clause. GDAL would otherwise use the
/// code, and ignore a clause that was added to the definition.
OGRSpatialReference with_own_shift(const OGRSpatialReference& system) {
  std::array<double, 7> shift{};
  if (system.GetTOWGS84(shift.data()) != OGRERR_NONE || system.GetRoot() == nullptr) return system;
  const std::unique_ptr<OGR_SRSNode> root(system.GetRoot()->Clone());
  root->StripNodes("AUTHORITY");
  char* wkt = nullptr;
  root->exportToWkt(&wkt);
  OGRSpatialReference plain(wkt);
  CPLFree(wkt);
  plain.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return plain;
}

}  // namespace

bool has_global_datum(const Crs& crs) {
  const GdalSession session;
  return is_global(reference_of(crs));
}

std::vector<OGRSpatialReference> route_between(const OGRSpatialReference& from,
                                               const OGRSpatialReference& to) {
  const GdalSession session;
  if (is_global(from) && is_global(to)) return {from, to};
  const std::optional<Point> place = middle_of(to) ? middle_of(to) : middle_of(from);
  if (!needs_ballpark(from, to, place)) return {from, to};
  const OGRSpatialReference wgs84 = reference_of(Crs::lon_lat());
  std::vector<OGRSpatialReference> route = {with_own_shift(from), wgs84, with_own_shift(to)};
  if (needs_ballpark(route[0], wgs84, place) || needs_ballpark(wgs84, route[2], place)) return {};
  return route;
}

bool is_shift_known(const Crs& a, const Crs& b) {
  const GdalSession session;
  return !route_between(reference_of(a), reference_of(b)).empty();
}

Crs map_for(const Crs& map, const Crs& other) {
  if (is_shift_known(other, map)) return map;
  const GdalSession session;
  OGRSpatialReference moved = reference_of(map);
  const std::optional<Point> middle = middle_of(moved);
  const OGRSpatialReference source = reference_of(other);
  const bool meridian_moves = moved.GetPrimeMeridian() != source.GetPrimeMeridian();
  moved.CopyGeogCSFrom(&source);
  if (middle && meridian_moves)
    moved.SetNormProjParm(SRS_PP_LONGITUDE_OF_CENTER, middle->x - moved.GetPrimeMeridian());
  return Crs(moved);
}

Crs with_shift(const Crs& crs, const std::array<double, 7>& shift) {
  const GdalSession session;
  OGRSpatialReference bound = reference_of(crs);
  bound.SetTOWGS84(shift[0], shift[1], shift[2], shift[3], shift[4], shift[5], shift[6]);
  return Crs(bound);
}

UnknownShift unknown_shift(const Crs& a, const Crs& b) {
  const GdalSession session;
  const bool is_first =
      !has_global_datum(a) && (has_global_datum(b) || !is_shift_known(a, Crs::lon_lat()));
  const OGRSpatialReference system = reference_of(is_first ? a : b);
  return {fmt::format("PROJ knows no shift from the datum {} to WGS 84 at this place, and the two "
                      "may be hundreds of metres apart",
                      quote(datum_name(system))),
          "Add the shift in metres to the coordinate system of each file on that datum. For a "
          "shapefile or an ASCII grid, put TOWGS84[DX,DY,DZ] after the SPHEROID in its .prj. For "
          "NetCDF, give the grid_mapping "
          "variable the attribute towgs84. For others, add +towgs84=DX,DY,DZ with `ogr2ogr "
          "-a_srs` (to a GeoPackage) or `gdal_edit.py -a_srs`."};
}

}  // namespace skerry::geo
