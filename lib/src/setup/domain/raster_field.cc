#include "setup/domain/raster_field.h"

#include "mesh/locate.h"
#include "mesh/topology.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

/// The width of the strip along the shore in which missing data are taken from a nearby pixel. A
/// coastline and the edge of a raster's data never agree to the pixel.
constexpr double strip_in_pixels = 1.5;

}  // namespace

RasterOnLand::RasterOnLand(const scenario::RasterField& field, const Outline& land,
                           const Notify& notify)
    : raster_(blame(field.place,
                    [&] {
                      return geo::Raster(field.source, land.frame.crs, land.bounds,
                                         land.frame.file_defaults, notify);
                    })),
      fallback_(field.fallback),
      is_smooth_(field.is_smooth) {
  const std::vector<geo::Segment> shore = fallback_ ? land.shores : std::vector<geo::Segment>();
  const geo::SegmentIndex index(shore);
  for (std::size_t band = 0; band < raster_.bands().size(); ++band) {
    if (fallback_) {
      strips_.emplace_back(raster_, band, shore, index, strip_in_pixels * raster_.pixel_size());
    } else if (raster_.bands()[band].is_empty()) {
      refuse(field.place, fmt::format("band {} of {} has no data over the land. Give the value "
                                      "that it should take, with `else VALUE`.",
                                      field.source.bands[band] + 1, raster_.file()));
    }
  }
}

RasterOnLand::Origin RasterOnLand::origin(std::size_t band, Point point, Point place) const {
  if (raster_.bands()[band].at(place) != geo::Pixels::none) return Origin::data;
  return fallback_ && strips_[band].stand_in(point, place) != geo::Pixels::none ? Origin::shore
                                                                                : Origin::elsewhere;
}

void RasterOnLand::report(const scenario::RasterField& field, const mesh::Mesh& mesh,
                          const Notify& notify) const {
  const double wanted = 2e5 / std::sqrt(static_cast<double>(raster_.bands().size())) /
                        static_cast<double>(mesh.cells.size());
  const auto weights =
      mesh::sample_points(mesh.dimension, std::clamp(static_cast<int>(std::sqrt(wanted)), 1, 200));
  std::vector<Point> points;
  for (const mesh::Cell& cell : mesh.cells) {
    for (const auto& weight : weights) points.push_back(mesh.at(cell, weight));
  }
  const std::vector<Point> places = raster_.in_pixels(points);
  std::array<double, 3> areas{};  // by Origin, in the band with the least data
  bool touches_land = false;
  std::optional<double> doubtful;
  for (std::size_t band = 0; band < raster_.bands().size(); ++band) {
    const geo::Pixels& pixels = raster_.bands()[band];
    std::array<double, 3> own{};
    for (std::size_t k = 0; k < points.size(); ++k) {
      own[static_cast<int>(origin(band, points[k], places[k]))] +=
          mesh.measure(mesh.cells[k / weights.size()]) / static_cast<double>(weights.size());
      touches_land =
          touches_land || pixels.nearest(places[k], strip_in_pixels) != geo::Pixels::none;
      if (pixels.doubtful_value() && pixels.interpolated(places[k]) == *pixels.doubtful_value())
        doubtful = pixels.doubtful_value();
    }
    if (band == 0 || own[0] < areas[0]) areas = own;
  }
  if (!touches_land)
    refuse(field.place, raster_.file() +
                            " has no data over the land. Check its coordinate system, and that it "
                            "is of this island.");
  if (doubtful) {
    notify(
        warning("the raster {} has the value {} on land, which is often a fill value, and declares "
                "no value for no data. If it is one, declare it, as with `gdal_edit.py -a_nodata`.",
                field.name, *doubtful));
  }
  const auto [data, shore, elsewhere] = areas;
  const double whole = data + shore + elsewhere;
  const auto share = [&](double area) {
    return mesh.crs ? fmt::format("{:.3g} km² ({:.3g}%)",
                                  area * std::pow(mesh.crs->unit_in_metres() / 1000, 2),
                                  100 * area / whole)
                    : fmt::format("an area of {:.3g} ({:.3g}%)", area, 100 * area / whole);
  };
  const std::string subject = "raster " + field.name +
                              (raster_.bands().size() > 1 ? ", in its sparsest band," : "") +
                              " has no data on ";
  if (const double guessed = fallback_ ? shore : elsewhere; guessed > 0) {
    const std::string text =
        subject + share(guessed) +
        (fallback_ ? " of land along the shore, whose value is guessed from the nearest pixel."
                   : " of land, whose value is guessed from the nearest pixel. If no data means "
                     "none, write FILE else 0.");
    notify(guessed > 0.05 * whole ? warning("the {}", text) : Diagnostic("The " + text));
  }
  if (fallback_ && elsewhere > 0)
    notify(fmt::format("The {}{} of land, which takes the value {}.", subject, share(elsewhere),
                       *fallback_));
}

std::vector<double> RasterOnLand::values(std::size_t band, std::span<const Point> points) {
  std::vector<Point> own_places;
  if (raster_.bands().size() == 1) {
    own_places = raster_.in_pixels({points.begin(), points.end()});
  } else if (!std::ranges::equal(points, last_points_)) {
    last_points_.assign(points.begin(), points.end());
    last_places_ = raster_.in_pixels(last_points_);
  }
  const std::vector<Point>& places = raster_.bands().size() == 1 ? own_places : last_places_;
  const geo::Pixels& pixels = raster_.bands()[band];
  std::vector<double> result(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    result[k] = pixels.interpolated(places[k], is_smooth_);
    if (!std::isnan(result[k])) continue;
    const std::size_t pixel =
        fallback_ ? strips_[band].stand_in(points[k], places[k]) : pixels.nearest(places[k]);
    result[k] = pixel != geo::Pixels::none ? pixels.value(pixel) : fallback_.value_or(NAN);
  }
  return result;
}

}  // namespace skerry::setup
