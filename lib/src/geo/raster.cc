#include "geo/raster.h"

#include "geo/assumed_crs.h"
#include "geo/datum.h"
#include "geo/window.h"
#include "support/text.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::geo {
namespace {

/// Whether the edge of a world map runs through the lattice `places`. The step across such an edge
/// is far longer than the step next to it.
bool has_jump(const std::vector<Point>& places) {
  for (const std::size_t stride : {std::size_t{1}, lattice_side}) {
    for (std::size_t k = 0; k + 2 * stride < places.size(); ++k) {
      if (stride == 1 && k % lattice_side + 2 >= lattice_side) continue;
      const auto [shorter, longer] =
          std::minmax({distance(places[k], places[k + stride]),
                       distance(places[k + stride], places[k + 2 * stride])});
      if (!(longer <= 20 * shorter)) return true;
    }
  }
  return false;
}

/// Chooses a system for a raster that declares none: longitude and latitude or the coastline's
/// system, whichever puts the raster over the island. Refuses it if both are plausible.
Crs assumed_crs(const RasterGeometry& head, const Crs& map, const Box& area,
                const FileDefaults& defaults, const std::string& file, const Notify& notify) {
  const Box cover = head.cover();
  const Crs other = defaults.crs.value_or(map);
  // An ocean model's longitudes may run from 20 to 380.
  const Box globe = Box{{-360, -90}, {head.degrees_by_default ? 720.0 : 360.0, 90}}.grown(
      std::min(cover.height() / head.rows, 5.0));
  const bool fits_globe =
      globe.contains(cover.low) && globe.contains(cover.high) && cover.width() < 370;
  if (head.degrees_by_default && fits_globe) return Crs::lon_lat();
  const auto is_in_degrees = [&] {
    if (spans_all_longitudes(cover) || (other.is_geographic() && has_global_datum(other)))
      return true;
    const auto [in_degrees, in_other] = readings_of(cover, other, map, area);
    if (!in_degrees || !in_other) return in_degrees || (!in_other && plausible_as_degrees(cover));
    // Rule out a system in which the raster covers under 1% of what it covers in the other.
    if (*in_other < *in_degrees / 100 || *in_degrees < *in_other / 100)
      return *in_degrees > *in_other;
    // If the coastline is in degrees, a raster in the mesh's coordinates must have been made for
    // this island, and would not be much larger than it. So a far larger one is in degrees.
    const bool is_far_larger =
        cover.width() * cover.height() >= 9 * std::pow(std::max(area.width(), area.height()), 2);
    if (defaults.from_coast && !defaults.crs && is_far_larger) return true;
    throw InputError(two_readings(cover, other, map));
  };
  Crs crs = fits_globe && is_in_degrees() ? Crs::lon_lat() : other;
  notify(fmt::format(
      "{} has no coordinate system: {} is assumed. If that is wrong, put a .prj file beside it.",
      file, crs.same_as(map) ? "that of the mesh" : quote(crs.name())));
  return crs;
}

/// Whether the last column adjoins the first.
bool closes_round_globe(const RasterGeometry& head, const std::optional<Crs>& crs) {
  const std::array<double, 6>& g = head.from_pixel.g;
  return crs && crs->is_in_degrees() && g[2] == 0 && g[4] == 0 &&
         std::abs(head.cover().width() - 360) < 0.01 * std::abs(g[1]);
}

/// Returns the band with its first `count` columns moved to the end.
Pixels rolled(const Pixels& band, std::size_t count, std::span<const double> meant) {
  const auto columns = static_cast<std::size_t>(band.columns());
  std::vector<double> values(columns * band.rows());
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::size_t from = k - k % columns + (k + count) % columns;
    values[k] = band.has_data(from) ? band.value(from) : NAN;
  }
  RawBand raw{band.columns(), band.rows(), std::move(values)};
  if (!band.doubtful_value()) raw.no_data = NAN;
  return Pixels(std::move(raw), meant);
}

}  // namespace

Raster::Raster(const RasterRequest& request, const std::optional<Crs>& map, const Box& area,
               const FileDefaults& defaults, const Notify& notify)
    : file_(request.file.string()), scale_(defaults.scale) {
  RasterGeometry head;
  std::optional<Crs> crs;
  PixelWindow window;
  bool is_at_seam = false;
  const auto choose = [&](const RasterGeometry& found, const Notify& note) {
    head = found;
    if (map) crs = head.crs ? *head.crs : assumed_crs(head, *map, area, defaults, file_, note);
    if (!map && head.crs && head.crs->is_geographic())
      note(
          warning("{} is in degrees, and the domain is not georeferenced, so its x and y are taken "
                  "as longitude and latitude.",
                  file_));
    place(head, crs, map);
    std::vector<Point> samples = in_pixels(lattice(area));
    const bool jumps = has_jump(samples);
    std::erase_if(samples, [](Point p) { return !std::isfinite(p.x + p.y); });
    const Box box = bounding_box(samples);
    if (std::max(box.width(), box.height()) < 0.5 && area.width() > 0 &&
        !(map && (head.crs || crs->is_geographic())))
      note(warning(
          "all the land lies within half a pixel of {}. Check that both are in the same unit.",
          file_));
    is_torn_ = jumps || (central_longitude_ && box.width() * std::abs(head.from_pixel.g[1]) > 170);
    is_at_seam = closes_round_globe(head, crs) && (box.low.x < 1 || box.high.x > head.columns - 1);
    // Near the wrap-around meridian or a pole, the nearest sample may be far from the raster's
    // edge.
    const Point margin{is_torn_ || is_at_seam ? 1e9 : 3 + box.width() / 50,
                       3 + box.height() / (is_torn_ ? 8 : 50)};
    return window = PixelWindow::over({box.low - margin, box.high + margin}, head);
  };
  bands_ = read_raster(request, choose, notify);
  if (std::ranges::all_of(bands_, &Pixels::is_empty))
    refuse(
        {file_},
        "has no data over the land. Check its coordinate system, and that it is of this island.");
  if (is_at_seam) {  // roll the columns, so that pixels across the wrap-around are adjacent
    const int half = head.columns / 2;
    for (Pixels& band : bands_) band = rolled(band, half, request.meant);
    head.from_pixel.g[0] += half * head.from_pixel.g[1];
  }
  place(head, crs, map);  // again, since a transform belongs to the thread that made it
  to_pixel_.g[0] -= window.left;
  to_pixel_.g[3] -= window.top;
  const Point middle =
      in_pixels({midpoint(area.low, area.high) + Point{area.width() / 8, area.height() / 8}})
          .front();
  const std::vector<Point> corners =
      on_map({middle, middle + Point{1e-3, 0}, middle + Point{0, 1e-3}});
  sides_ = 1e3 * Point{distance(corners[0], corners[1]), distance(corners[0], corners[2])};
}

void Raster::place(const RasterGeometry& head, const std::optional<Crs>& crs,
                   const std::optional<Crs>& map) {
  to_pixel_ = head.from_pixel.inverse();
  if (!map) return;
  from_map_.emplace(*map, *crs);
  to_map_.emplace(*crs, *map);
  if (crs->is_geographic()) central_longitude_ = midpoint(head.cover().low, head.cover().high).x;
}

std::vector<Point> Raster::in_pixels(std::vector<Point> points) const {
  if (from_map_) (*from_map_)(points);
  for (Point& p : points) {
    if (central_longitude_) p.x += 360 * std::round((*central_longitude_ - p.x) / 360);
    p = to_pixel_((1 / scale_) * p);
  }
  return points;
}

std::vector<Point> Raster::on_map(std::vector<Point> places) const {
  const Affine from_pixel = to_pixel_.inverse();
  for (Point& p : places) p = scale_ * from_pixel(p);
  if (to_map_) (*to_map_)(places);
  return places;
}

}  // namespace skerry::geo
