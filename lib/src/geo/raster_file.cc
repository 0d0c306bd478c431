#include "geo/raster_file.h"

#include "geo/ascii_grid.h"
#include "geo/gis_file.h"
#include "geo/raster_dataset.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::geo {

RasterRequest raster_request(const std::string& text) {
  RasterRequest request{trim(text)};
  std::error_code ignored;
  while (request.choices.size() < 2 && !fs::exists(request.file, ignored)) {
    const std::string name = request.file.string();
    const std::size_t bar = name.rfind('|');
    if (bar == std::string::npos) break;
    request.choices.insert(request.choices.begin(), decode(trim(name.substr(bar + 1))));
    request.file = trim(name.substr(0, bar));
  }
  return request;
}

Affine Affine::inverse() const {
  Affine forward = *this;
  Affine back;
  if (GDALInvGeoTransform(forward.g.data(), back.g.data()) == 0)
    throw InputError("its pixels have no size. Export it again.");
  return back;
}

Box RasterGeometry::cover() const {
  const Point size{1.0 * columns, 1.0 * rows};
  return bounding_box(std::array{from_pixel({}), from_pixel({size.x, 0}), from_pixel({0, size.y}),
                                 from_pixel(size)});
}

PixelWindow PixelWindow::over(const Box& box, const RasterGeometry& head) {
  const Point corner{std::floor(std::max(box.low.x, 0.0)), std::floor(std::max(box.low.y, 0.0))};
  const Point span = Point{std::min<double>(std::ceil(box.high.x), head.columns),
                           std::min<double>(std::ceil(box.high.y), head.rows)} -
                     corner;
  if (!(span.x >= 1 && span.y >= 1)) return {};
  if (span.x * span.y > limits::raster_pixels) {
    throw InputError(
        fmt::format("has {:.3g} pixels over the island, past the limit of {:.3g}. Resample it to "
                    "about the cell size.",
                    span.x * span.y, limits::raster_pixels));
  }
  return {static_cast<int>(corner.x), static_cast<int>(corner.y), static_cast<int>(span.x),
          static_cast<int>(span.y)};
}

std::vector<Pixels> read_raster(const RasterRequest& request, const ChooseWindow& choose,
                                const Notify& notify) {
  const Place place{request.file.string()};
  if (std::error_code ignored; !fs::is_directory(request.file, ignored))
    require_file(request.file, SIZE_MAX);
  std::vector<Pixels> bands;
  if (is_ascii_grid(request.file)) {
    if (request.choices.size() > 1 ||
        (request.choices.size() == 1 && request.choices.front() != "1"))
      refuse(place, "has no band or variable " + quote(request.choices.front()) +
                        ", for an ASCII grid has one band. Leave that out.");
    bands.emplace_back(read_ascii_grid(request.file, choose, notify), request.meant);
  } else {
    blame(place, [&] {
      read_gis_file(request.file, notify, [&](GdalSession& session, const Notify& note) {
        std::vector<std::string> choices = request.choices;
        const RasterDataset dataset(request.file, choices, session);
        const std::vector<int> chosen = dataset.choose_bands(request, choices, note);
        const PixelWindow window = choose(dataset.head(), note);
        if (1.0 * window.columns * window.rows * static_cast<double>(chosen.size()) >
            10 * limits::raster_pixels)
          throw InputError(
              fmt::format("its bands have more than {:.3g} pixels over the island. Resample it to "
                          "about the cell size.",
                          10 * limits::raster_pixels));
        for (const int band : chosen) bands.emplace_back(dataset.read(band, window), request.meant);
      });
    });
  }
  const auto filled =
      std::ranges::find_if(bands, [](const Pixels& band) { return !band.fill_values().empty(); });
  if (filled != bands.end()) {
    notify(fmt::format(
        "{} has the fill value {}, and does not declare it: such pixels are taken to have no data.",
        place.file, fmt::join(filled->fill_values(), " and ")));
  }
  return bands;
}

}  // namespace skerry::geo
